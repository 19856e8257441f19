package wire

import (
	"crypto/sha256"
	"crypto/sha3"
)

// Labelled starts the input of a hash or signature with the Text
// "narad/1/" + purpose, so that no two purposes share an input.
func Labelled(purpose string) *Writer {
	return new(Writer).Text("narad/1/" + purpose)
}

// Sum returns the SHA-256 hash of what has been written.
func (w *Writer) Sum() [32]byte { return sha256.Sum256(w.buf) }

// Expand returns n bytes of SHAKE256 of what has been written.
func (w *Writer) Expand(n int) []byte { return sha3.SumSHAKE256(w.buf, n) }
