package ballot

import (
	"crypto/sha256"
	"hash"
	"math/big"

	"narad/internal/math/curve"
	"narad/internal/math/modmath"
	"narad/internal/wire"
)

// A Tally adds up ballots without opening them. It is not safe for concurrent use.
type Tally struct {
	ballots, weight uint64
	digest          hash.Hash
	commitment      *curve.Point
	products        []*modmath.Product
}

// A Sum is the state of a Tally.
type Sum struct {
	Ballots, Weight uint64
	Digest          [32]byte   // of the trackers and weights, in order
	Commitment      [32]byte   // Σ weight·C
	Products        []*big.Int // Π c^weight, per ciphertext
}

// NewTally returns an empty tally.
func (s *Scheme) NewTally() *Tally {
	t := &Tally{digest: sha256.New(), commitment: curve.Identity()}
	t.digest.Write(wire.Labelled("counted").Bytes())
	for range s.blocks {
		t.products = append(t.products, s.modN2.NewProduct())
	}
	return t
}

// Add counts b weight times.
func (t *Tally) Add(b *Ballot, weight uint64) error { return t.AddAll(Weighted{b, weight}) }

// A Weighted is a ballot with its voter's weight.
type Weighted struct {
	Ballot *Ballot
	Weight uint64
}

// AddAll is Add for each ballot in turn, at a fraction of the cost. If it fails, it counts none.
func (t *Tally) AddAll(ballots ...Weighted) error {
	points, encoded := make([]curve.Point, len(ballots)), make([]byte, 0, 32*len(ballots))
	for _, b := range ballots {
		encoded = append(encoded, b.Ballot.Commitment[:]...)
	}
	if !curve.DecodeAll(points, encoded) {
		return errPoint
	}
	var weights []*curve.Scalar
	var heavy []*curve.Point
	var w wire.Writer
	for i, b := range ballots {
		if b.Weight == 1 {
			t.commitment.Add(t.commitment, &points[i])
		} else {
			weights, heavy = append(weights, curve.FromUint(b.Weight)), append(heavy, &points[i])
		}
		for j, product := range t.products {
			product.Mul(b.Ballot.Ciphertexts[j], b.Weight)
		}
		t.digest.Write(w.Truncate(0).Raw(b.Ballot.Tracker[:]).U64(b.Weight).Bytes())
		t.ballots, t.weight = t.ballots+1, t.weight+b.Weight
	}
	if heavy != nil {
		t.commitment.Add(t.commitment, curve.SumVarTime(weights, heavy))
	}
	return nil
}

// Sum returns what has been added so far.
func (t *Tally) Sum() Sum {
	sum := Sum{Ballots: t.ballots, Weight: t.weight, Digest: [32]byte(t.digest.Sum(nil)), Commitment: curve.Encode(t.commitment)}
	for _, product := range t.products {
		sum.Products = append(sum.Products, product.Int())
	}
	return sum
}

// An Opening is a result with the proof that it is the sum of the counted ballots.
type Opening struct {
	Totals   []uint64 // one per slot, question after question
	Blinding [32]byte // Σ weight·r mod ℓ
}

// Unpack splits the decrypted sum of each ciphertext into totals and blinding.
// The first sum may be negative.
func (s *Scheme) Unpack(sums []*big.Int) Opening {
	o, width := Opening{Totals: make([]uint64, len(s.form.slots))}, s.params.SlotBits
	modulus := powerOfTwo(width)
	for i, block := range s.blocks {
		rest, slot := new(big.Int).Set(sums[i]), new(big.Int)
		for j := block.to - 1; j >= block.from; j-- {
			rest.DivMod(rest, modulus, slot)
			o.Totals[j] = slot.Uint64()
		}
		if i == 0 {
			o.Blinding = [32]byte(curve.Reduce(rest).Bytes())
		}
	}
	return o
}

// CheckOpening checks Σ weight·C = ⟨totals,G⟩ + blinding·B. It needs no secret
// and no arithmetic modulo N.
func (s *Scheme) CheckOpening(sum Sum, o Opening) error {
	blinding, err := new(curve.Scalar).SetCanonicalBytes(o.Blinding[:])
	if err != nil || len(o.Totals) != len(s.form.slots) {
		return &Rejection{"encoding", "the result does not have the shape of this election's questions"}
	}
	var scalars []*curve.Scalar
	for j, total := range o.Totals {
		if total > sum.Weight*s.form.largest[j] {
			return &Rejection{"totals", "a total is more than the counted ballots could give"}
		}
		scalars = append(scalars, curve.FromUint(total))
	}
	if curve.Encode(s.generators().slots.SumVarTime(append(scalars, blinding))) != sum.Commitment {
		return &Rejection{"result", "the totals are not the sum of the counted ballots"}
	}
	return nil
}
