package modmath

import (
	"math/big"
	"slices"
)

// MultiExpVarTime returns the product of bases[i]^exps[i]. It panics if an
// exponent is negative or the slices differ in length.
func (m *Modulus) MultiExpVarTime(bases, exps []*big.Int) *big.Int {
	if len(bases) != len(exps) {
		panic("modmath: bases and exponents differ in number")
	}
	longest, strausCost := 0, 0
	for _, e := range exps {
		checkExponent(e)
		_, cost := slidingWindow(e.BitLen())
		longest, strausCost = max(longest, e.BitLen()), strausCost+cost
	}
	if window, cost := bucketWindow(exps, longest); cost < strausCost {
		return m.newMachine().buckets(bases, exps, window)
	}
	if strausCost < longest { // mostly squarings, which would fill one lane
		m = m.serial()
	}
	return m.newMachine().straus(bases, exps, longest)
}

// digit returns the width bits of e that start at bit from.
func digit(e *big.Int, from, width int) int {
	words, i, shift := e.Bits(), from/wordBits, from%wordBits
	if i >= len(words) {
		return 0
	}
	window := words[i] >> shift
	if i+1 < len(words) {
		window |= words[i+1] << (wordBits - shift)
	}
	return int(window & (1<<width - 1))
}

// slidingWindow returns the best window for one exponent in Straus's method,
// and its cost in multiplications.
func slidingWindow(bits int) (window, cost int) {
	window, cost = 1, bits/2
	for w := 2; w <= 8; w++ {
		if c := 1<<(w-1) + bits/(w+1); c < cost {
			window, cost = w, c
		}
	}
	return window, cost
}

// straus gives each base a table of its odd powers, and shares the squarings.
func (c *machine) straus(bases, exps []*big.Int, longest int) *big.Int {
	factors := make([][]element, longest) // to multiply in at each bit
	squares := c.newVector(len(bases))
	for i, e := range exps {
		if e.Sign() == 0 {
			continue
		}
		window, _ := slidingWindow(e.BitLen())
		odd := c.newVector(1 << (window - 1))
		c.set(odd.at(0), bases[i])
		if window > 1 {
			c.mul(squares.at(i), odd.at(0), odd.at(0))
		}
		for j := 1; j < odd.len(); j++ {
			c.mul(odd.at(j), odd.at(j-1), squares.at(i))
		}
		for bit := 0; bit < e.BitLen(); bit++ {
			if e.Bit(bit) == 1 {
				factors[bit] = append(factors[bit], odd.at(digit(e, bit, window)/2))
				bit += window - 1
			}
		}
	}
	lanes := c.kernel.lanes()
	result := c.newAccumulators(lanes)
	for bit := longest - 1; bit >= 0; bit-- {
		result.square()
		for i, factor := range factors[bit] {
			result.include(i%lanes, factor)
		}
	}
	result.gather(0, lanes)
	return result.value(0)
}

// bucketWindow returns the best window for the bucket method, and its cost in
// multiplications.
func bucketWindow(exps []*big.Int, longest int) (window, cost int) {
	for w := 2; w <= 13; w++ {
		terms := make([]int, (longest+w-1)/w+1) // by number of digits
		for _, e := range exps {
			terms[(e.BitLen()+w-1)/w]++
		}
		c, active := 0, 0
		for digits := len(terms) - 1; digits > 0; digits-- {
			active += terms[digits]
			c += active + min(1<<w, active*w/2)
		}
		if window == 0 || c < cost {
			window, cost = w, c
		}
	}
	return window, cost
}

// buckets is Pippenger's method: for each window of the exponents, the bases
// with the same digit are multiplied together first.
func (c *machine) buckets(bases, exps []*big.Int, window int) *big.Int {
	// Each base is loaded divided by the scale, and one more term makes up for that.
	elements, sum := c.newVector(len(bases)+1), new(big.Int)
	for i, base := range bases {
		c.load(elements.at(i), base)
		sum.Add(sum, exps[i])
	}
	c.copy(elements.at(len(bases)), c.modulus.scale)
	exps, longest := append(slices.Clip(exps), sum), sum.BitLen()
	result, buckets := c.newAccumulators(1), c.newAccumulators(1<<window)
	for from := (longest - 1) / window * window; from >= 0; from -= window {
		for i, e := range exps {
			if d := digit(e, from, window); d != 0 {
				buckets.include(d, elements.at(i))
			}
		}
		// The upper half of the buckets are those whose digit has its top bit
		// set. Their product is that bit's factor, and the rest of each digit
		// moves to the lower half. Unlike a running product, this costs nothing
		// for an empty bucket, and its steps are independent.
		for half := 1 << (window - 1); half > 0; half /= 2 {
			for d := 1; d < half; d++ {
				buckets.merge(d, half+d)
			}
			buckets.gather(half, 2*half)
			result.square()
			if buckets.used[half] {
				result.include(0, buckets.products.at(half))
				buckets.used[half] = false
			}
		}
	}
	return result.value(0)
}
