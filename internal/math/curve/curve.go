// Package curve holds what Narad does on ristretto255 and with Ed25519.
package curve

import (
	"crypto/rand"
	"encoding/binary"
	"errors"
	"math/big"
	"math/bits"

	"github.com/gtank/ristretto255"

	"narad/internal/wire"
)

type (
	// A Point is an element of ristretto255.
	Point = ristretto255.Element
	// A Scalar is an integer modulo the group's order ℓ.
	Scalar = ristretto255.Scalar
)

var order, _ = new(big.Int).SetString("1000000000000000000000000000000014def9dea2f79cd65812631a5cf5d3ed", 16)

// Generators returns the first n generators of a family. They come from a hash,
// so nobody knows a relation among them.
func Generators(family string, n int) []*Point {
	points := make([]*Point, n)
	for i := range points {
		points[i] = Generator(family, i)
	}
	return points
}

// Generator returns one of Generators, counted from 0.
func Generator(family string, i int) *Point {
	p, _ := Identity().SetUniformBytes(wire.Labelled("generator").Text(family).Count(i).Expand(64))
	return p
}

// Identity returns a new neutral element.
func Identity() *Point { return ristretto255.NewIdentityElement() }

// Decode returns the point with a canonical encoding, or nil.
func Decode(b [32]byte) *Point {
	p, _ := new(Point).SetCanonicalBytes(b[:])
	return p
}

// DecodeAll sets points from their encodings, one after another, and reports whether all are
// canonical. Many cost less than as many calls of Decode.
func DecodeAll(points []Point, encoded []byte) bool {
	if tried, ok := decodeVector(points, encoded); tried {
		return ok
	}
	for i := range points {
		if _, err := points[i].SetCanonicalBytes(encoded[32*i:][:32]); err != nil {
			return false
		}
	}
	return true
}

// Encode returns the canonical encoding of p.
func Encode(p *Point) [32]byte { return [32]byte(p.Bytes()) }

// Reduce returns x mod ℓ.
func Reduce(x *big.Int) *Scalar { return SetReduced(new(Scalar), x) }

// SetReduced sets s to x mod ℓ, and returns s.
func SetReduced(s *Scalar, x *big.Int) *Scalar {
	if x.Sign() < 0 || x.Cmp(order) >= 0 {
		x = new(big.Int).Mod(x, order)
	}
	var b [32]byte
	for i, word := range x.Bits() {
		if bits.UintSize == 64 {
			binary.LittleEndian.PutUint64(b[8*i:], uint64(word))
		} else {
			binary.LittleEndian.PutUint32(b[4*i:], uint32(word))
		}
	}
	_, _ = s.SetCanonicalBytes(b[:])
	return s
}

// NewScalars returns n zeros.
func NewScalars(n int) []*Scalar {
	scalars, room := make([]*Scalar, n), make([]Scalar, n)
	for i := range scalars {
		scalars[i] = &room[i]
	}
	return scalars
}

// ReduceAll returns each of xs mod ℓ.
func ReduceAll(xs []*big.Int) []*Scalar {
	scalars := NewScalars(len(xs))
	for i, x := range xs {
		SetReduced(scalars[i], x)
	}
	return scalars
}

// FromUint returns x as a scalar.
func FromUint(x uint64) *Scalar { return Reduce(new(big.Int).SetUint64(x)) }

// RandomScalar returns a uniform scalar.
func RandomScalar() *Scalar {
	var b [64]byte
	rand.Read(b[:])
	s, _ := new(Scalar).SetUniformBytes(b[:])
	return s
}

// ReadScalar reads a scalar in canonical form.
func ReadScalar(r *wire.Reader) *Scalar {
	s := new(Scalar)
	if _, err := s.SetCanonicalBytes(r.Raw(32)); err != nil {
		r.Fail(errors.New("a number is out of range"))
	}
	return s
}

// ShortScalar returns the scalar with up to 31 little-endian bytes.
func ShortScalar(b []byte) *Scalar {
	var padded [32]byte
	copy(padded[:31], b)
	s, _ := new(Scalar).SetCanonicalBytes(padded[:])
	return s
}

// AddProduct adds x·y to sum, and returns sum.
func AddProduct(sum, x, y *Scalar) *Scalar {
	var product Scalar
	return sum.Add(sum, product.Multiply(x, y))
}

// SumVarTime returns Σ scalars[i]·points[i], for public scalars.
func SumVarTime(scalars []*Scalar, points []*Point) *Point {
	if len(points) >= bucketsFrom {
		return manySum(Identity(), scalars, points)
	}
	return Identity().VarTimeMultiScalarMult(scalars, points)
}

// SmallSum returns Σ values[i]·points[i] for 0 ≤ values[i] ≤ largest. The number
// of additions depends on largest alone.
func SmallSum(values []int64, largest uint64, points []*Point) *Point {
	sum, zero := Identity(), Identity()
	for bit := bits.Len64(largest) - 1; bit >= 0; bit-- {
		sum.Add(sum, sum)
		for i, v := range values {
			sum.Add(sum, [2]*Point{zero, points[i]}[v>>bit&1])
		}
	}
	return sum
}
