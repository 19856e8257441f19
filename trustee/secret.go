package trustee

import (
	"bytes"
	"crypto/rand"
	"math/big"

	"filippo.io/bigmod"
)

// A secret is a non-negative big-endian integer whose length is public and
// whose value only constant-time code may touch.
type secret []byte

func bytesFor(bits int) int { return (bits + 7) / 8 }

// cutSecret clears all but the low bits of b, which has bytesFor(bits) bytes.
func cutSecret(b []byte, bits int) secret {
	b[0] &= 0xff >> (8*len(b) - bits)
	return b
}

func randomSecret(bits int) secret {
	b := make([]byte, bytesFor(bits))
	rand.Read(b)
	return cutSecret(b, bits)
}

// fits reports whether x < 2^bits.
func (x secret) fits(bits int) bool {
	var high byte
	for i := bits; i < 8*len(x); i++ {
		high |= x[len(x)-1-i/8] >> (i % 8) & 1
	}
	return high == 0
}

// weightedSum returns Σ weights[i]·xs[i] in size bytes, which must hold it and
// each operand. It works under a modulus that the sum never reaches.
func weightedSum(xs []secret, weights []*big.Int, size int) secret {
	modulus := must(bigmod.NewModulus(bytes.Repeat([]byte{0xff}, size+1)))
	sum := bigmod.NewNat().ExpandFor(modulus)
	for i, x := range xs {
		term := must(bigmod.NewNat().SetBytes(x, modulus))
		weight := must(bigmod.NewNat().SetBytes(weights[i].Bytes(), modulus))
		sum.Add(term.Mul(weight, modulus), modulus)
	}
	return sum.Bytes(modulus)[1:]
}

// must is for calls that fail only on sizes that this package fixes.
func must[T any](value T, err error) T {
	if err != nil {
		panic("trustee: " + err.Error())
	}
	return value
}
