package paillier

import (
	"errors"
	"fmt"
	"math/big"
)

// MaxSlotBits is the width of the widest slot.
const MaxSlotBits = 64

// ErrOverflow is wrapped by the errors for a value that does not fit its slots.
var ErrOverflow = errors.New("slot overflow")

// A Packing lays out slots of equal width in one integer, first slot highest.
// Adding such integers adds slot by slot, as long as no total outgrows its slot.
type Packing struct{ slots, slotBits int }

// NewPacking returns the layout of slots slots of slotBits bits each, which
// together must be shorter than N.
func (g *Group) NewPacking(slots, slotBits int) (*Packing, error) {
	room := g.N.BitLen() - 1
	switch {
	case slots < 1:
		return nil, fmt.Errorf("a packing needs at least one slot, not %d", slots)
	case slotBits < 1 || slotBits > MaxSlotBits:
		return nil, fmt.Errorf("a slot has 1 to %d bits, not %d", MaxSlotBits, slotBits)
	case slots > room/slotBits:
		return nil, fmt.Errorf("%d slots of %d bits do not fit the modulus's %d bits; use fewer or narrower slots, or a larger modulus", slots, slotBits, room)
	}
	return &Packing{slots, slotBits}, nil
}

func (p *Packing) slotLimit() uint64 { return 1<<p.slotBits - 1 }

// CheckCapacity returns an error if the given number of voters, each putting at
// most largest in a slot, could overflow it. Call it before voting starts: a
// total that has carried into the next slot looks like any other result.
func (p *Packing) CheckCapacity(voters, largest uint64) error {
	if largest > 0 && voters > p.slotLimit()/largest {
		return fmt.Errorf("%w: %d voters giving up to %d each could exceed %d bits; use wider slots", ErrOverflow, voters, largest, p.slotBits)
	}
	return nil
}

// Pack returns the integer that holds one value in each slot.
func (p *Packing) Pack(values []uint64) (*big.Int, error) {
	if len(values) != p.slots {
		return nil, fmt.Errorf("got %d values for %d slots; give one value for each slot", len(values), p.slots)
	}
	x := new(big.Int)
	for _, v := range values {
		if v > p.slotLimit() {
			return nil, fmt.Errorf("%w: a value does not fit %d bits; use wider slots", ErrOverflow, p.slotBits)
		}
		x.Lsh(x, uint(p.slotBits)).Or(x, new(big.Int).SetUint64(v))
	}
	return x, nil
}

// Unpack returns the value in each slot of x.
func (p *Packing) Unpack(x *big.Int) ([]uint64, error) {
	if x == nil || x.Sign() < 0 || x.BitLen() > p.slots*p.slotBits {
		return nil, fmt.Errorf("%w: the sum does not fit %d slots of %d bits; a total outgrew its slot, or a voter used another packing", ErrOverflow, p.slots, p.slotBits)
	}
	values := make([]uint64, p.slots)
	rest, mask := new(big.Int).Set(x), new(big.Int).SetUint64(p.slotLimit())
	for i := p.slots - 1; i >= 0; i-- {
		values[i] = new(big.Int).And(rest, mask).Uint64()
		rest.Rsh(rest, uint(p.slotBits))
	}
	return values, nil
}
