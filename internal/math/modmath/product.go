package modmath

import (
	"math/big"
	"math/bits"
)

// A Product is a running product. It is not safe for concurrent use, and its
// timing depends on its factors.
type Product struct {
	partial accumulators // one for each lane
	factors vector       // each lane's latest factor
	power   element
	lane    int
	run     *run // nil unless the kernel is a runner
	// Each factor is loaded divided by the kernel's scale. This counts how
	// often, in 128 bits.
	scalesHigh, scalesLow uint64
}

// A runner is a lateLoader that can keep a product in each lane, which saves moving it in and
// out for each factor. One that does so must do nothing else.
type runner interface {
	kernel
	// multiplyIn multiplies each lane's product by an element that load has written.
	multiplyIn(loaded vector, first bool)
	// running copies the products out.
	running(products vector)
}

// A run takes a Product's factors of weight 1.
type run struct {
	runner
	loaded  vector
	waiting int
	started bool
}

func (r *run) add(x *big.Int) {
	r.load(r.loaded.at(r.waiting), x)
	if r.waiting++; r.waiting*r.loaded.width == len(r.loaded.limbs) {
		r.multiplyIn(r.loaded, !r.started)
		r.waiting, r.started = 0, true
	}
}

// drain moves all that the run holds into partial.
func (r *run) drain(partial accumulators) {
	include := func(n int) {
		for i := range n {
			partial.include(i, r.loaded.at(i))
		}
		partial.flush()
	}
	for i := range r.waiting {
		partial.loaded = append(partial.loaded, r.loaded.at(i))
	}
	if include(r.waiting); r.started {
		r.running(r.loaded)
		include(r.loaded.len())
	}
	r.waiting, r.started = 0, false
}

// NewProduct returns the empty product, 1.
func (m *Modulus) NewProduct() *Product {
	c := m.newMachine()
	lanes := c.kernel.lanes()
	p := &Product{partial: c.newAccumulators(lanes), factors: c.newVector(lanes), power: c.newVector(1).at(0)}
	if _, ok := c.kernel.(runner); ok {
		p.run = &run{runner: m.newKernel().(runner), loaded: c.newVector(lanes)}
	}
	return p
}

// Mul multiplies the product by x^weight.
func (p *Product) Mul(x *big.Int, weight uint64) {
	if weight == 0 {
		return
	}
	var carry uint64
	p.scalesLow, carry = bits.Add64(p.scalesLow, weight, 0)
	p.scalesHigh += carry
	if weight == 1 && p.run != nil {
		p.run.add(p.partial.modulus.residue(x))
		return
	}
	c, factor := p.partial.machine, p.factors.at(p.lane)
	c.load(factor, x)
	if weight > 1 {
		c.copy(p.power, factor)
		for bit := bits.Len64(weight) - 2; bit >= 0; bit-- {
			c.mul(p.power, p.power, p.power)
			if weight>>bit&1 == 1 {
				c.mul(p.power, p.power, factor)
			}
		}
		factor = p.power
	}
	p.partial.include(p.lane, factor)
	p.lane = (p.lane + 1) % p.factors.len()
}

// Int returns the product so far. More factors may follow.
func (p *Product) Int() *big.Int {
	if p.run != nil {
		p.partial.flush()
		p.run.drain(p.partial)
	}
	p.partial.gather(0, p.factors.len())
	return p.partial.modulus.MultiExpVarTime(
		[]*big.Int{p.partial.value(0), p.partial.kernel.scale()},
		[]*big.Int{big.NewInt(1), limbsInt([]uint64{p.scalesLow, p.scalesHigh})})
}
