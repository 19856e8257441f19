//go:build !purego

package pubkeys

import (
	"slices"
	"sync"
	"unsafe"

	"filippo.io/edwards25519"
	"filippo.io/edwards25519/field"

	"narad/election"
	"narad/internal/math/vector"
)

// This file multiplies eight scalars at a time, with AVX-512 IFMA. It reads the library's field
// elements as their limbs; the self-test would notice if those were laid out otherwise.

const (
	fieldLimbs = 5
	windows    = 64 // of four bits
	digits     = 16
)

var _ [unsafe.Sizeof(field.Element{})]byte = [8 * fieldLimbs]byte{}

type (
	fields [fieldLimbs][vector.Lanes]uint64
	// An addend is y+x, y-x and 2dxy of a point in each lane.
	addend [3]fields
	// A window is those of digit·16^i·B, for every digit.
	window [3][fieldLimbs][digits]uint64
)

func (f *fields) limbs() *uint64 { return &f[0][0] }

func limbsOf(e *field.Element) *[fieldLimbs]uint64 { return (*[fieldLimbs]uint64)(unsafe.Pointer(e)) }

var baseTable = sync.OnceValue(func() *[windows]window {
	var twoD, inverse field.Element // d is -121665/121666
	twoD.Mult32(twoD.One(), 121666).Invert(&twoD).Mult32(&twoD, 2*121665).Negate(&twoD)
	table, base := new([windows]window), edwards25519.NewGeneratorPoint()
	for i := range table {
		multiple := edwards25519.NewIdentityPoint()
		for digit := range digits {
			x, y, z, t := multiple.ExtendedCoordinates()
			inverse.Invert(z)
			for c, e := range []*field.Element{new(field.Element).Add(y, x), new(field.Element).Subtract(y, x), t.Multiply(t, &twoD)} {
				for l, limb := range limbsOf(e.Multiply(e, &inverse)) {
					table[i][c][l][digit] = limb
				}
			}
			multiple.Add(multiple, base)
		}
		base = multiple
	}
	return table
})

// multiplier is decided once.
var multiplier = sync.OnceValue(func() multiply {
	loops := vector.Approve(vector.Native(), func(loops *vector.Loops) bool { return agrees(inLanes(loops)) })
	if loops == nil {
		return multiplyEach
	}
	return inLanes(loops)
})

// agrees compares with multiplyEach, on scalars that between them use every entry of the table
// that a clamped one can.
func agrees(times multiply) bool {
	scalars := make([][32]byte, digits+1)
	for i := range scalars {
		for j := range scalars[i] {
			scalars[i][j] = byte((i+j)%digits | (i+3*j)%digits<<4)
		}
		scalars[i][0], scalars[i][31] = scalars[i][0]&248, scalars[i][31]&63|64
	}
	keys := func(times multiply) []election.Hash {
		keys, points := make([]election.Hash, len(scalars)), make([]point, len(scalars))
		times(points, scalars)
		encode(keys, points)
		return keys
	}
	return slices.Equal(keys(times), keys(multiplyEach))
}

// An adder holds a running point in each lane.
type adder struct {
	x, y, z, t, a, b, c, d, e, f, g, h fields
	picked                             addend
	digits                             [vector.Lanes]uint64
}

// add adds the picked points, by the complete formula of Hisil, Wong, Carter and Dawson.
func (s *adder) add(loops *vector.Loops) {
	a, b, c, d, e, f, g, h := s.a.limbs(), s.b.limbs(), s.c.limbs(), s.d.limbs(), s.e.limbs(), s.f.limbs(), s.g.limbs(), s.h.limbs()
	loops.FieldSumDiff(e, f, s.y.limbs(), s.x.limbs())
	loops.FieldSumDiff(d, g, s.z.limbs(), s.z.limbs())
	loops.FieldMul(c, s.t.limbs(), s.picked[2].limbs())
	loops.FieldMul(b, e, s.picked[0].limbs())
	loops.FieldMul(a, f, s.picked[1].limbs())
	loops.FieldSumDiff(g, f, d, c)
	loops.FieldSumDiff(h, e, b, a)
	loops.FieldMul(s.z.limbs(), f, g)
	loops.FieldMul(s.x.limbs(), e, f)
	loops.FieldMul(s.y.limbs(), g, h)
	loops.FieldMul(s.t.limbs(), e, h)
}

func inLanes(loops *vector.Loops) multiply {
	return func(points []point, scalars [][32]byte) {
		s, table := new(adder), baseTable()
		for first := 0; first < len(scalars); first += vector.Lanes {
			lanes := min(vector.Lanes, len(scalars)-first)
			for lane := range vector.Lanes {
				s.y[0][lane], s.z[0][lane] = 1, 1
			}
			for i := range table {
				for lane := range lanes {
					s.digits[lane] = uint64(scalars[first+lane][i/2] >> (i % 2 * 4) % digits)
				}
				loops.Pick(s.picked[0].limbs(), &table[i][0][0][0], &s.digits[0], len(s.picked)*fieldLimbs)
				s.add(loops)
			}
			for lane := range lanes {
				p := &points[first+lane]
				for l := range fieldLimbs {
					limbsOf(&p.x)[l], limbsOf(&p.y)[l], limbsOf(&p.z)[l] = s.x[l][lane], s.y[l][lane], s.z[l][lane]
				}
			}
			*s = adder{}
		}
	}
}
