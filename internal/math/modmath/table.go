package modmath

import (
	"math"
	"math/big"
)

// A table may take tableBytesPerUse for each expected use, within these bounds.
const (
	tableBytesPerUse = 11_000
	minTableBytes    = 256 << 10
	maxTableBytes    = 45_000_000
)

// A Table raises one base to many powers, with Lim and Lee's comb.
type Table struct {
	modulus *Modulus
	base    *big.Int
	comb
	entries vector
}

// A comb cuts an exponent into blocks·teeth runs of columns bits. A block's
// entries are the products of every non-empty subset of its teeth, where the
// tooth of run k is base^(2^(k·columns)). A power then takes a squaring for each
// column, and a multiplication for each block in each column.
type comb struct {
	blocks, teeth, columns int
	split                  bool // the entries are in the form of squareKernel.split
}

// entry returns the position of a block's entry for a subset of its teeth.
func (c comb) entry(block, subset int) int { return block*(1<<c.teeth-1) + subset - 1 }

func (c comb) size() int { return c.blocks * (1<<c.teeth - 1) }

// subset returns the teeth of a block at which e has a one in this column.
func (c comb) subset(e *big.Int, block, column int) (subset int) {
	words := e.Bits()
	for tooth := range c.teeth {
		if bit := uint((block*c.teeth+tooth)*c.columns + column); bit/wordBits < uint(len(words)) {
			subset |= int(words[bit/wordBits]>>(bit%wordBits)&1) << tooth
		}
	}
	return subset
}

// chooseComb returns the comb of at most most entries that is cheapest to
// build and use. Costs are in fifths of a multiplication.
func chooseComb(bits, uses, most int, canSplit bool) comb {
	const mul, mulSplit, splitEntry = 5.0, 4.0, 8.0
	square := mul
	if canSplit {
		square = 4
	}
	best, least := comb{blocks: 1, teeth: 1, columns: bits}, math.Inf(1)
	for teeth := 1; 1<<teeth-1 <= most; teeth++ {
		for blocks := 1; blocks*(1<<teeth-1) <= most && (blocks-1)*teeth < bits; blocks++ {
			c := comb{blocks: blocks, teeth: teeth, columns: (bits + blocks*teeth - 1) / (blocks * teeth)}
			entries, muls := float64(c.size()), float64(uses)*float64(blocks*c.columns)
			squarings := float64((blocks*teeth-1)*c.columns) + float64(uses)*float64(c.columns-1)
			cost := square*squarings + mul*(entries+muls)
			if saving := (mul-mulSplit)*muls - splitEntry*entries; canSplit && saving > 0 {
				c.split, cost = true, cost-saving
			}
			if cost < least {
				best, least = c, cost
			}
		}
	}
	return best
}

// NewTable prepares powers of base with exponents below 2^bits. uses is the
// number of powers expected, and sets the size: for one or two the table does
// little more than share their squarings, for 200 it takes about 2 MB, and it
// never takes more than 45 MB.
func (m *Modulus) NewTable(base *big.Int, bits, uses int) *Table {
	c := m.newMachine()
	square, canSplit := c.kernel.(*squareKernel)
	bytes := max(minTableBytes, min(uses, maxTableBytes/tableBytesPerUse)*tableBytesPerUse)
	t := &Table{modulus: m, base: new(big.Int).Set(base)}
	t.comb = chooseComb(max(bits, 1), max(uses, 1), bytes/(8*c.kernel.width()), canSplit)
	t.entries = c.newVector(t.size())
	chain := m.serial().newMachine()
	power := chain.newVector(1).at(0)
	chain.set(power, base)
	for run := range t.blocks * t.teeth {
		if run > 0 {
			for range t.columns {
				chain.mul(power, power, power)
			}
		}
		block, bit := run/t.teeth, 1<<(run%t.teeth)
		tooth := t.entries.at(t.entry(block, bit))
		if chain.flush(); chain.modulus == m {
			c.copy(tooth, power)
		} else {
			c.set(tooth, chain.kernel.value(power))
		}
		for subset := 1; subset < bit; subset++ {
			c.mul(t.entries.at(t.entry(block, bit+subset)), t.entries.at(t.entry(block, subset)), tooth)
		}
	}
	c.flush()
	t.split = t.split && square.split(t.entries)
	return t
}

// ExpVarTime returns the base raised to each exponent. An exponent that is too
// long for the table is merely slow. It panics if an exponent is negative.
func (t *Table) ExpVarTime(exps ...*big.Int) []*big.Int {
	c := t.modulus.newMachine()
	powers := make([]*big.Int, len(exps))
	var together []int
	for i, e := range exps {
		checkExponent(e)
		switch {
		case e.BitLen() > t.blocks*t.teeth*t.columns:
			powers[i] = t.modulus.MultiExpVarTime([]*big.Int{t.base}, []*big.Int{e})
		case t.split:
			powers[i] = t.expSplit(c, e)
		default:
			together = append(together, i)
		}
	}
	// Lanes that the exponents leave free take a share of the blocks.
	shares := max(1, min(t.blocks, c.kernel.lanes()/max(1, len(together))))
	results := c.newAccumulators(len(together) * shares)
	for column := t.columns - 1; column >= 0; column-- {
		results.square()
		for block := range t.blocks {
			for j, i := range together {
				if subset := t.subset(exps[i], block, column); subset != 0 {
					results.include(j*shares+block%shares, t.entries.at(t.entry(block, subset)))
				}
			}
		}
	}
	for j, i := range together {
		results.gather(j*shares, (j+1)*shares)
		powers[i] = results.value(j * shares)
	}
	return powers
}

// expSplit returns one power from a table of split entries.
func (t *Table) expSplit(c *machine, e *big.Int) *big.Int {
	k := c.kernel.(*squareKernel)
	z, sum := make(element, k.width()), make([]uint64, k.digit.width())
	c.set(z, big.NewInt(1))
	c.flush()
	factors := make([]element, 0, t.blocks)
	for column := t.columns - 1; column >= 0; column-- {
		// A large table is not in the cache, so fetch during the squaring.
		factors = factors[:0]
		for block := range t.blocks {
			if subset := t.subset(e, block, column); subset != 0 {
				factors = append(factors, t.entries.at(t.entry(block, subset)))
			}
		}
		if len(factors) > 0 {
			prefetch(factors[0])
		}
		k.product(z, z, z)
		k.digit.add(sum, sum)
		for i, factor := range factors {
			if i+1 < len(factors) {
				prefetch(factors[i+1])
			}
			k.mulSplit(z, sum, factor)
		}
	}
	k.join(z, sum)
	return k.value(z)
}
