// Package modmath does the arithmetic in which an election spends its time:
// long products, fixed-base powers and multi-exponentiation, modulo a large odd
// number or its square.
//
// Start with [NewModulus] or [NewSquareModulus]. Bases may be any integers, and
// results are fully reduced. Only [Modulus.Exp] hides its exponent from timing.
// Everything but a [Product] is safe for concurrent use.
//
// The algorithms (table.go, multiexp.go, product.go) know residues only through
// the kernel interface of kernel.go. A processor with AVX-512 IFMA gets the vector
// kernels of lanes.go and lanes_square.go. Others get the scalar ones (montgomery.go,
// square.go), whose inner loops are in assembly on amd64 and WebAssembly. The purego tag turns all
// assembly off, and NARAD_IFMA=off in the environment the vector kernel.
package modmath

import (
	"math/big"
	"sync"

	"filippo.io/bigmod"
)

// A Modulus is an odd number above 1, with the constants of its arithmetic.
type Modulus struct {
	m         *big.Int
	newKernel func() kernel
	scale     element // the kernel's scale
	// serial is the same modulus on a scalar kernel, which is faster for one chain of squarings.
	serial func() *Modulus

	constantTimeOnce sync.Once
	constantTime     *bigmod.Modulus
}

// NewModulus prepares arithmetic mod m. It panics unless m is odd and above 1.
func NewModulus(m *big.Int) *Modulus {
	r := checkedRing(m)
	if vector := vectorKernels(r.n, nil); vector != nil {
		return newModulus(r.n, vector).withSerial(r, scalarModulus)
	}
	return scalarModulus(r)
}

func scalarModulus(r *ring) *Modulus {
	return newModulus(r.n, func() kernel { return newMontgomeryKernel(r) })
}

// NewSquareModulus prepares arithmetic mod n², faster than NewModulus would.
// It panics unless n is odd and above 1.
func NewSquareModulus(n *big.Int) *Modulus {
	r, m := checkedRing(n), new(big.Int).Mul(n, n)
	if vector := vectorKernels(m, r.n); vector != nil {
		return newModulus(m, vector).withSerial(r, scalarSquareModulus)
	}
	return scalarSquareModulus(r)
}

func scalarSquareModulus(r *ring) *Modulus {
	m := new(big.Int).Mul(r.n, r.n)
	if m.BitLen() <= 64*strip {
		return scalarModulus(newRing(m)) // each digit would be padded to the length of n²
	}
	return newModulus(m, func() kernel { return newSquareKernel(r) })
}

func checkedRing(n *big.Int) *ring {
	if n.Sign() <= 0 || n.Bit(0) == 0 || n.BitLen() < 2 {
		panic("modmath: the modulus must be odd and above 1")
	}
	return newRing(n)
}

func newModulus(n *big.Int, newKernel func() kernel) *Modulus {
	m := &Modulus{m: n, newKernel: newKernel}
	m.serial = func() *Modulus { return m }
	c := m.newMachine()
	m.scale = make(element, c.kernel.width())
	scale := c.kernel.scale()
	c.load(m.scale, scale.Mul(scale, scale))
	c.flush()
	return m
}

func (m *Modulus) withSerial(r *ring, scalar func(*ring) *Modulus) *Modulus {
	m.serial = sync.OnceValue(func() *Modulus { return scalar(r) })
	return m
}

// residue returns x mod m, which is x itself if that is in range.
func (m *Modulus) residue(x *big.Int) *big.Int {
	if x.Sign() < 0 || x.Cmp(m.m) >= 0 {
		return new(big.Int).Mod(x, m.m)
	}
	return x
}

// Exp returns base^secret, for a big-endian secret. Its timing depends on the
// secret's length but not on its bits.
func (m *Modulus) Exp(base *big.Int, secret []byte) *big.Int {
	m.constantTimeOnce.Do(func() { m.constantTime = must(bigmod.NewModulus(m.m.Bytes())) })
	x := must(bigmod.NewNat().SetBytes(m.residue(base).Bytes(), m.constantTime))
	return new(big.Int).SetBytes(bigmod.NewNat().Exp(x, secret, m.constantTime).Bytes(m.constantTime))
}

// must unwraps a result whose arguments have already been checked.
func must[T any](v T, err error) T {
	if err != nil {
		panic("modmath: " + err.Error())
	}
	return v
}

func checkExponent(e *big.Int) {
	if e.Sign() < 0 {
		panic("modmath: negative exponent")
	}
}
