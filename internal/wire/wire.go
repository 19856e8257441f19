// Package wire is the one binary encoding of everything that Narad hashes,
// signs or stores. Numbers are big-endian and of fixed width, so a value has
// exactly one encoding.
package wire

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/big"
	"math/bits"
	"slices"
	"unicode/utf8"
)

// A Writer appends fields to a buffer. The zero value is ready to use.
type Writer struct{ buf []byte }

// Bytes returns what has been written.
func (w *Writer) Bytes() []byte { return w.buf }

// Grow makes room for n more bytes.
func (w *Writer) Grow(n int) *Writer { w.buf = slices.Grow(w.buf, n); return w }

// Truncate drops all but the first n bytes, and keeps their room.
func (w *Writer) Truncate(n int) *Writer { w.buf = w.buf[:n]; return w }

// U8 writes one byte.
func (w *Writer) U8(v uint8) *Writer { w.buf = append(w.buf, v); return w }

// U32 writes four bytes.
func (w *Writer) U32(v uint32) *Writer { w.buf = binary.BigEndian.AppendUint32(w.buf, v); return w }

// U64 writes eight bytes.
func (w *Writer) U64(v uint64) *Writer { w.buf = binary.BigEndian.AppendUint64(w.buf, v); return w }

// Count writes a length or another small non-negative int as a U32.
func (w *Writer) Count(n int) *Writer { return w.U32(uint32(n)) }

// Bool writes 0 or 1.
func (w *Writer) Bool(v bool) *Writer {
	if v {
		return w.U8(1)
	}
	return w.U8(0)
}

// Raw writes bytes whose length the reader knows.
func (w *Writer) Raw(b []byte) *Writer { w.buf = append(w.buf, b...); return w }

// Blob writes a U32 length, then the bytes.
func (w *Writer) Blob(b []byte) *Writer { return w.Count(len(b)).Raw(b) }

// Text writes a string as a Blob.
func (w *Writer) Text(s string) *Writer { return w.Blob([]byte(s)) }

// Int writes 0 ≤ x < 256^size in size bytes. It panics if x does not fit.
func (w *Writer) Int(x *big.Int, size int) *Writer {
	if x.Sign() < 0 {
		panic("wire: negative integer")
	}
	w.buf = append(w.buf, make([]byte, size)...)
	x.FillBytes(w.buf[len(w.buf)-size:])
	return w
}

// Ints writes each of xs as an Int, with no count.
func (w *Writer) Ints(xs []*big.Int, size int) *Writer {
	for _, x := range xs {
		w.Int(x, size)
	}
	return w
}

// A Reader takes fields from a buffer. After the first error every method
// returns a zero value, so callers check once, with Done. Returned slices
// share the buffer.
type Reader struct {
	buf []byte
	err error
}

// NewReader reads from b.
func NewReader(b []byte) *Reader { return &Reader{buf: b} }

// Fail records err unless an earlier error stands.
func (r *Reader) Fail(err error) {
	if r.err == nil {
		r.err, r.buf = err, nil
	}
}

// Done returns the first error, or an error if bytes are left over.
func (r *Reader) Done() error {
	if len(r.buf) > 0 {
		return fmt.Errorf("%d bytes follow its end", len(r.buf))
	}
	return r.err
}

// More reports whether any bytes are left.
func (r *Reader) More() bool { return len(r.buf) > 0 }

var errShort = errors.New("it ends too early")

// Raw reads n bytes. It returns nil if there are fewer.
func (r *Reader) Raw(n int) []byte {
	if n < 0 || n > len(r.buf) {
		r.Fail(errShort)
		return nil
	}
	b := r.buf[:n:n]
	r.buf = r.buf[n:]
	return b
}

// Fill reads len(dst) bytes into dst.
func (r *Reader) Fill(dst []byte) { copy(dst, r.Raw(len(dst))) }

// U8 reads one byte.
func (r *Reader) U8() uint8 {
	var b [1]byte
	r.Fill(b[:])
	return b[0]
}

// U32 reads four bytes.
func (r *Reader) U32() uint32 {
	var b [4]byte
	r.Fill(b[:])
	return binary.BigEndian.Uint32(b[:])
}

// U64 reads eight bytes.
func (r *Reader) U64() uint64 {
	var b [8]byte
	r.Fill(b[:])
	return binary.BigEndian.Uint64(b[:])
}

// Count reads a U32 that may not exceed most.
func (r *Reader) Count(most int) int {
	n := r.U32()
	if uint64(n) > uint64(most) {
		r.Fail(fmt.Errorf("a count of %d is over its limit of %d", n, most))
		return 0
	}
	return int(n)
}

// Bool reads 0 or 1.
func (r *Reader) Bool() bool {
	v := r.U8()
	if v > 1 {
		r.Fail(errors.New("a flag is neither 0 nor 1"))
	}
	return v == 1
}

// Version reads a format's version byte, which must be want.
func (r *Reader) Version(want uint8) {
	if got := r.U8(); got != want {
		r.Fail(fmt.Errorf("its format is version %d and this narad reads version %d; a newer narad may read it", got, want))
	}
}

// VersionUpTo reads a format's version byte, which must be from 1 to newest.
func (r *Reader) VersionUpTo(newest uint8) uint8 {
	got := r.U8()
	if got < 1 || got > newest {
		r.Fail(fmt.Errorf("its format is version %d and this narad reads up to version %d; a newer narad may read it", got, newest))
	}
	return got
}

// Blob reads a U32 length, then the bytes.
func (r *Reader) Blob() []byte { return r.Raw(int(r.U32())) }

// Text reads a Blob that must be UTF-8.
func (r *Reader) Text() string {
	b := r.Blob()
	if !utf8.Valid(b) {
		r.Fail(errors.New("a text is not UTF-8"))
		return ""
	}
	return string(b)
}

// Int reads a non-negative integer of size bytes.
func (r *Reader) Int(size int) *big.Int { return new(big.Int).SetBytes(r.Raw(size)) }

// Ints reads n Ints.
func (r *Reader) Ints(n, size int) []*big.Int {
	perInt := (8*size + bits.UintSize - 1) / bits.UintSize
	xs, ints, words := make([]*big.Int, n), make([]big.Int, n), make([]big.Word, n*perInt)
	for i := range xs {
		xs[i] = ints[i].SetBits(words[i*perInt : i*perInt : (i+1)*perInt]).SetBytes(r.Raw(size))
	}
	return xs
}

// MinimalInt reads a Blob that holds a positive integer with no leading zero.
func (r *Reader) MinimalInt() *big.Int {
	b := r.Blob()
	if len(b) == 0 || b[0] == 0 {
		r.Fail(errors.New("an integer is empty or has a leading zero"))
	}
	return new(big.Int).SetBytes(b)
}
