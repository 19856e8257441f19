//go:build amd64 && !purego

package modmath

import (
	"math/big"

	simd "narad/internal/math/vector"
)

// A squareLaneKernel does eight Montgomery multiplications mod n² at once, on two digits, for
// 5/8 of a laneKernel's work. It holds x as a - b·n/R = x·R mod n², where R is over 32n, a is
// below 2n and b below R. If a·c + q·n = R·u, then
//
//	(a - b·n/R)(c - d·n/R)/R = u - (q + (a·d + b·c)/R)·n/R  mod n²
//
// Since b is scaled like q, one reduction of a number mod n² gives both its digits. That
// leaves b first and a second, so they are stored in that order.
type squareLaneKernel struct {
	*simd.Loops
	n, m, overR *big.Int // overR is 1/R mod n
	limbs       []uint64
	inverse     uint64   // -1/n mod 2^52
	half        []uint64 // R/2 mod n, which stands in for the top bit of q so that b stays below R

	x, y, low, high []uint64 // vectors, two digits each
	spare           element
	z, xs, ys       [laneCount]*uint64
}

func squareLaneKernels(n *big.Int, loops *simd.Loops) func() kernel {
	size := laneLimbs(n.BitLen() + 5)
	if size < minLaneLimbs || 2*size > maxLaneLimbs {
		return nil
	}
	limbs, half, r := make([]uint64, size), make([]uint64, size), new(big.Int).Lsh(big.NewInt(1), uint(laneBits*size))
	setLaneLimbs(limbs, n)
	overR := new(big.Int).ModInverse(r, n)
	setLaneLimbs(half, r.Rsh(r, 1).Mod(r, n))
	m, inverse := new(big.Int).Mul(n, n), newRing(n).inverse&laneMask
	return func() kernel {
		return &squareLaneKernel{
			Loops: loops, n: n, m: m, overR: overR, limbs: limbs, inverse: inverse, half: half, spare: make(element, 2*size),
			x: alignedVectors(2 * size), y: alignedVectors(2 * size), low: alignedVectors(2 * size), high: alignedVectors(2 * size),
		}
	}
}

func (k *squareLaneKernel) width() int { return 2 * len(k.limbs) }
func (k *squareLaneKernel) lanes() int { return laneCount }

func (k *squareLaneKernel) scale() *big.Int {
	return new(big.Int).Lsh(big.NewInt(1), uint(laneBits*k.width()))
}

func (k *squareLaneKernel) load(z element, x *big.Int) { setLaneLimbs(z, x) }

// finishLoads divides each number by R, which leaves it in two digits.
func (k *squareLaneKernel) finishLoads(loaded []element) {
	for i := range laneCount {
		if k.z[i], k.xs[i] = &k.spare[0], &loaded[0][0]; i < len(loaded) {
			k.z[i] = &loaded[i][:k.width()][0]
			k.xs[i] = k.z[i]
		}
	}
	k.split(&k.xs)
	k.Scatter(&k.y[0], &k.z, k.width())
}

// split sets y to the digits of eight loaded numbers, each divided by R.
func (k *squareLaneKernel) split(loaded *[laneCount]*uint64) {
	k.Gather(&k.y[0], loaded, k.width())
	size := len(k.limbs)
	for i := 0; i < size*laneCount; i += strip * laneCount {
		k.ReduceStrip(&k.y[i], &k.limbs[0], size, k.inverse)
	}
	k.Carry(&k.y[size*laneCount], size)
}

func (k *squareLaneKernel) value(x element) *big.Int {
	z, size := make(element, len(x)), len(k.limbs)
	z[size] = 1
	k.mul([]step{{z, x, z}})
	v := laneInt(z[:size])
	return v.Mul(v, k.overR).Mul(v, k.n).Sub(laneInt(z[size:]), v).Mod(v, k.m)
}

func (k *squareLaneKernel) mul(steps []step) {
	pointLanes(steps, k.spare, &k.z, &k.xs, &k.ys)
	k.Gather(&k.x[0], &k.xs, k.width())
	k.Gather(&k.y[0], &k.ys, k.width())
	k.product()
	k.Scatter(&k.low[0], &k.z, k.width())
}

func (k *squareLaneKernel) point(at *[laneCount]*uint64, elements vector) {
	for i := range at {
		at[i] = &elements.at(i)[0]
	}
}

func (k *squareLaneKernel) multiplyIn(loaded vector, first bool) {
	k.point(&k.xs, loaded)
	if k.split(&k.xs); first {
		k.x, k.y = k.y, k.x
		return
	}
	k.product()
	k.x, k.low = k.low, k.x
}

func (k *squareLaneKernel) running(products vector) {
	k.point(&k.z, products)
	k.Scatter(&k.x[0], &k.z, k.width())
}

// product writes x·y/R to low.
func (k *squareLaneKernel) product() {
	size := len(k.limbs)
	upper := size * laneCount
	clear(k.low)
	clear(k.high)
	for i := 0; i < upper; i += strip * laneCount {
		k.AddStrip(&k.low[i], &k.x[upper+i], &k.y[upper], size)
		k.AddStrip(&k.high[i], &k.x[upper+i], &k.y[0], size)
		k.ReduceStrip(&k.low[i], &k.limbs[0], size, k.inverse)
		k.AddStrip(&k.high[i], &k.x[i], &k.y[upper], size)
		k.ReduceStrip(&k.high[i], &k.limbs[0], size, k.inverse)
	}
	k.AddFolded(&k.low[0], &k.high[upper], &k.low[upper-laneCount], &k.half[0], size)
	k.Carry(&k.low[0], 2*size) // b fits its limbs, and carries nothing into a
}
