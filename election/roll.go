package election

import (
	"bytes"
	"crypto/ed25519"
	"slices"

	"narad/ballot"
	"narad/internal/wire"
)

// MaxRollChange is the most credentials that one roll change can add or replace.
const MaxRollChange = 10_000

// A RollChange adds credentials to the roll and replaces unused ones.
type RollChange struct {
	// Number counts the election's roll changes from 1, so none can be replayed.
	Number       uint32
	Additions    []Addition
	Replacements []Replacement
}

// An Addition is a new voter's public key and weight.
type Addition struct {
	Key    Hash
	Weight uint64
}

// A Replacement passes the weight of an unused credential to a new one.
type Replacement struct{ Old, New Hash }

// CompareKeys orders keys as the roll lists them.
func CompareKeys(a, b Hash) int { return bytes.Compare(a[:], b[:]) }

// Sign returns the entry for c. It lists the keys in key order, which says
// nothing about whose they are.
func (c RollChange) Sign(id Hash, registrar ed25519.PrivateKey) *Entry {
	w := new(wire.Writer).U32(c.Number).Count(len(c.Additions))
	for _, a := range slices.SortedFunc(slices.Values(c.Additions), func(a, b Addition) int { return CompareKeys(a.Key, b.Key) }) {
		w.Raw(a.Key[:]).U64(a.Weight)
	}
	w.Count(len(c.Replacements))
	for _, r := range slices.SortedFunc(slices.Values(c.Replacements), func(a, b Replacement) int { return CompareKeys(a.Old, b.Old) }) {
		w.Raw(r.Old[:]).Raw(r.New[:])
	}
	return &Entry{Kind: KindRoll, Body: signBody(id, KindRoll, w.Bytes(), registrar)}
}

// ParseRollChange checks the registrar's signature on a roll change and decodes it.
func (e *Election) ParseRollChange(entry *Entry) (*RollChange, error) {
	r, err := e.openBody(entry, "registrar", e.RegistrarKey)
	if err != nil {
		return nil, err
	}
	c := &RollChange{Number: r.U32()}
	ordered := true
	c.Additions = make([]Addition, r.Count(MaxRollChange))
	for i := range c.Additions {
		r.Fill(c.Additions[i].Key[:])
		c.Additions[i].Weight = r.U64()
		ordered = ordered && (i == 0 || CompareKeys(c.Additions[i-1].Key, c.Additions[i].Key) < 0)
	}
	c.Replacements = make([]Replacement, r.Count(MaxRollChange))
	for i := range c.Replacements {
		r.Fill(c.Replacements[i].Old[:])
		r.Fill(c.Replacements[i].New[:])
		ordered = ordered && (i == 0 || CompareKeys(c.Replacements[i-1].Old, c.Replacements[i].Old) < 0)
	}
	if err := finish(r, KindRoll); err != nil {
		return nil, err
	}
	if !ordered || len(c.Additions)+len(c.Replacements) == 0 {
		return nil, reject("roll", "a roll change lists one or more keys, each once and in key order")
	}
	return c, nil
}

func (r *Rules) applyRoll(state *State, box Box, entry *Entry) error {
	if err := requireVoting(state, KindRoll, entry.Time); err != nil {
		return err
	}
	c, err := r.ParseRollChange(entry)
	if err != nil {
		return err
	}
	if c.Number != state.RollChanges+1 {
		return reject("sequence", "this is roll change %d, and the next must be %d; try again", c.Number, state.RollChanges+1)
	}
	fresh, revoked := make([]Voter, 0, len(c.Additions)+2*len(c.Replacements)), []Voter(nil)
	weight, mixed := state.RollWeight, r.Mixed()
	for _, a := range c.Additions {
		if a.Weight == 0 || a.Weight > ballot.MaxCapacity {
			return reject("roll", "a voter's weight is %d; it must be from 1 to %d", a.Weight, uint64(ballot.MaxCapacity))
		}
		if a.Weight != 1 && mixed {
			return reject("weight", "a voter's weight is %d; with a ranking by transfers or a write-in every weight must be 1, since a weight would mark its answer", a.Weight)
		}
		fresh, weight = append(fresh, Voter{Key: a.Key, Weight: a.Weight}), weight+a.Weight
	}
	if weight > r.Capacity {
		return reject("capacity", "the roll would weigh %d, over the capacity of %d that was fixed at opening; add fewer voters, or start an election with a larger capacity", weight, r.Capacity)
	}
	for _, swap := range c.Replacements {
		old, found, err := box.Voter(swap.Old)
		switch {
		case err != nil:
			return err
		case !found || old.Revoked:
			return reject("roll", "the credential to be replaced is not on the roll")
		case old.Sequence > 0:
			return reject("used", "the credential has voted, and only an unused one can be replaced")
		}
		old.Revoked = true
		fresh, revoked = append(fresh, Voter{Key: swap.New, Weight: old.Weight}), append(revoked, old)
	}
	if err := requireNew(box, fresh, len(c.Additions)); err != nil {
		return err
	}
	for _, voter := range append(fresh, revoked...) {
		if err := box.Put(voter); err != nil {
			return err
		}
	}
	state.RollChanges, state.Voters, state.RollWeight = c.Number, state.Voters+uint64(len(c.Additions)), weight
	return nil
}

// requireNew checks new voters, of whom the first so many are in strict key order.
func requireNew(box Box, voters []Voter, ordered int) error {
	seen := map[Hash]bool{}
	for i, voter := range voters {
		if anyoneCanSign(voter.Key) {
			return reject("roll", "a new credential's key has small order, so anyone could vote with it; derive each key from a random code")
		}
		_, found, err := box.Voter(voter.Key)
		if err != nil {
			return err
		}
		if i >= ordered {
			_, added := slices.BinarySearchFunc(voters[:ordered], voter.Key, func(v Voter, key Hash) int { return CompareKeys(v.Key, key) })
			found, seen[voter.Key] = found || added || seen[voter.Key], true
		}
		if found {
			return reject("roll", "a new credential is already on the roll")
		}
	}
	return nil
}
