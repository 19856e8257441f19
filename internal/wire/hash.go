package wire

import (
	"crypto/sha256"
	"crypto/sha3"
	"encoding/base32"
	"encoding/binary"
	"strings"
)

// Labelled starts the input of a hash or signature with the Text
// "narad/1/" + purpose, so that no two purposes share an input.
func Labelled(purpose string) *Writer {
	const prefix = "narad/1/"
	buf := binary.BigEndian.AppendUint32(make([]byte, 0, 192), uint32(len(prefix)+len(purpose))) // most inputs fit
	return &Writer{append(append(buf, prefix...), purpose...)}
}

// Sum returns the SHA-256 hash of what has been written.
func (w *Writer) Sum() [32]byte { return sha256.Sum256(w.buf) }

// SumWith is Raw and then Sum, without copying rest.
func (w *Writer) SumWith(rest []byte) (sum [32]byte) {
	h := sha256.New()
	h.Write(w.buf)
	h.Write(rest)
	h.Sum(sum[:0])
	return sum
}

// Expand returns n bytes of SHAKE256 of what has been written.
func (w *Writer) Expand(n int) []byte { return sha3.SumSHAKE256(w.buf, n) }

// Code returns the first 160 bits of a hash in Crockford's base 32, in groups of four.
func Code(hash [32]byte) string {
	var groups []string
	for code := base32.NewEncoding("0123456789ABCDEFGHJKMNPQRSTVWXYZ").EncodeToString(hash[:20]); code != ""; code = code[4:] {
		groups = append(groups, code[:4])
	}
	return strings.Join(groups, "-")
}
