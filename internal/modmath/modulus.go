// Package modmath does arithmetic modulo large odd numbers.
package modmath

import (
	"math/big"

	"filippo.io/bigmod"
)

// A Modulus is an odd number above 1.
type Modulus struct{ m *big.Int }

// NewModulus prepares arithmetic mod m.
func NewModulus(m *big.Int) *Modulus { return &Modulus{new(big.Int).Set(m)} }

// NewSquareModulus prepares arithmetic mod n².
func NewSquareModulus(n *big.Int) *Modulus { return &Modulus{new(big.Int).Mul(n, n)} }

// A Table raises one base to many powers.
type Table struct {
	m    *Modulus
	base *big.Int
}

// NewTable prepares powers of base.
func (m *Modulus) NewTable(base *big.Int, bits, uses int) *Table {
	return &Table{m, new(big.Int).Set(base)}
}

// ExpVarTime returns the base raised to each exponent.
func (t *Table) ExpVarTime(exps ...*big.Int) []*big.Int {
	out := make([]*big.Int, len(exps))
	for i, e := range exps {
		out[i] = new(big.Int).Exp(t.base, e, t.m.m)
	}
	return out
}

// MultiExpVarTime returns the product of bases[i]^exps[i].
func (m *Modulus) MultiExpVarTime(bases, exps []*big.Int) *big.Int {
	z := big.NewInt(1)
	for i, b := range bases {
		z.Mul(z, new(big.Int).Exp(b, exps[i], m.m)).Mod(z, m.m)
	}
	return z
}

// A Product is a running product.
type Product struct{ m, z *big.Int }

// NewProduct returns the empty product.
func (m *Modulus) NewProduct() *Product { return &Product{m.m, big.NewInt(1)} }

// Mul multiplies by x^weight.
func (p *Product) Mul(x *big.Int, weight uint64) {
	p.z.Mul(p.z, new(big.Int).Exp(x, new(big.Int).SetUint64(weight), p.m)).Mod(p.z, p.m)
}

// Int returns the product so far.
func (p *Product) Int() *big.Int { return new(big.Int).Set(p.z) }

// Exp returns base^secret in constant time.
func (m *Modulus) Exp(base *big.Int, secret []byte) *big.Int {
	mod, _ := bigmod.NewModulus(m.m.Bytes())
	x, _ := bigmod.NewNat().SetBytes(new(big.Int).Mod(base, m.m).Bytes(), mod)
	return new(big.Int).SetBytes(bigmod.NewNat().Exp(x, secret, mod).Bytes(mod))
}
