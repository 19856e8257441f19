package ballot

import (
	"math/big"

	"narad/internal/math/curve"
)

// A product is weight × left × right, which name two of a form's factors.
type product struct {
	weight      int64
	left, right int
}

// A quadratic says that products + rest = 0. It has its own generator R in W and TW.
type quadratic struct {
	products []product
	rest     linear
}

// factor adds a sum of bits that products can name.
func (f *form) factor(l linear) int {
	f.factors = append(f.factors, l)
	return len(f.factors) - 1
}

func scalarOf(x int64) *curve.Scalar { return curve.Reduce(big.NewInt(x)) }

// addTimes adds weight·x to sum.
func addTimes(sum *curve.Scalar, weight int64, x *curve.Scalar) {
	switch weight {
	case 1:
		sum.Add(sum, x)
	case -1:
		sum.Subtract(sum, x)
	default:
		curve.AddProduct(sum, scalarOf(weight), x)
	}
}

func (l linear) onScalars(z []*curve.Scalar) (sum curve.Scalar) {
	for _, t := range l {
		addTimes(&sum, t.weight, z[t.bit])
	}
	return sum
}

// quadraticsOn returns q2(z) + e·q1(z) for each quadratic q = q2 + q1. On z = γ + e·u
// that is q2(γ) + e·cross + e²·q(u).
func (f *form) quadraticsOn(z []*curve.Scalar, e *curve.Scalar) []*curve.Scalar {
	factors := make([]curve.Scalar, len(f.factors))
	for i, factor := range f.factors {
		factors[i] = factor.onScalars(z)
	}
	values := make([]*curve.Scalar, len(f.quadratics))
	var term curve.Scalar
	for m, q := range f.quadratics {
		value := q.rest.onScalars(z)
		values[m] = value.Multiply(&value, e)
		for _, p := range q.products {
			addTimes(values[m], p.weight, term.Multiply(&factors[p.left], &factors[p.right]))
		}
	}
	return values
}

// crosses returns each quadratic's cross term, q(γ+u) - q2(γ) - q(u).
func (f *form) crosses(gamma []*curve.Scalar, u []int64) []*curve.Scalar {
	if len(f.quadratics) == 0 {
		return nil
	}
	bits, masked := make([]*curve.Scalar, len(u)), make([]*curve.Scalar, len(u))
	for i := range u {
		bits[i] = scalarOf(u[i])
		masked[i] = new(curve.Scalar).Add(gamma[i], bits[i])
	}
	crosses, onMasks, onBits := f.quadraticsOn(masked, scalarOf(1)), f.quadraticsOn(gamma, scalarOf(0)), f.quadraticsOn(bits, scalarOf(1))
	for m, cross := range crosses {
		cross.Subtract(cross, onMasks[m]).Subtract(cross, onBits[m])
	}
	return crosses
}
