package record

import (
	"cmp"
	"hash/maphash"
	"slices"

	"narad/ballot"
	"narad/election"
)

// A box is an election.Box in memory. It keeps about 56 bytes per voter and no
// ballot: those that the record does not mark as replaced go straight into the
// tally. Voters lie in chunks, so that growing never copies them.
type box struct {
	chunks []*[chunkSize]voter
	size   uint32
	slots  []uint32 // open addressing: 1 + a voter's position, or 0
	seed   maphash.Seed

	// lasts has the ballots that a later one must name, by position, or with keepAll every last one.
	lasts   map[uint32]last
	keepAll bool

	tally     *ballot.Tally
	uncounted []ballot.Weighted // wait for the tally, which takes many at a time
	// promised counts the ballots marked as replaced that nothing has replaced yet.
	promised int
}

const (
	chunkSize  = 1024
	tallyBatch = 64
)

type last struct {
	tracker election.Hash
	entry   uint64
}

type voter struct {
	key             election.Hash
	weight          uint64
	sequence        uint32
	revoked, marked bool // marked: the last ballot is marked as replaced
}

func newBox(scheme *ballot.Scheme, keepAll bool) *box {
	return &box{lasts: map[uint32]last{}, keepAll: keepAll, slots: make([]uint32, chunkSize), seed: maphash.MakeSeed(), tally: scheme.NewTally()}
}

func (b *box) at(position uint32) *voter { return &b.chunks[position/chunkSize][position%chunkSize] }

// slot returns the slot that holds key, or the empty one where it belongs.
func (b *box) slot(key election.Hash) *uint32 {
	mask := uint64(len(b.slots) - 1)
	for i := maphash.Bytes(b.seed, key[:]); ; i++ {
		if slot := &b.slots[i&mask]; *slot == 0 || b.at(*slot-1).key == key {
			return slot
		}
	}
}

func (b *box) Voter(key election.Hash) (election.Voter, bool, error) {
	slot := *b.slot(key)
	if slot == 0 {
		return election.Voter{}, false, nil
	}
	v, kept := b.at(slot-1), b.lasts[slot-1]
	return election.Voter{Key: key, Weight: v.weight, Revoked: v.revoked, Sequence: v.sequence, Tracker: kept.tracker, Entry: kept.entry}, true, nil
}

func (b *box) Put(v election.Voter) error {
	if int(b.size) >= len(b.slots)/2 {
		b.slots = make([]uint32, 2*len(b.slots))
		for i := range b.size {
			*b.slot(b.at(i).key) = i + 1
		}
	}
	slot := b.slot(v.Key)
	if *slot == 0 {
		if b.size%chunkSize == 0 {
			b.chunks = append(b.chunks, new([chunkSize]voter))
		}
		b.size++
		*slot = b.size
	}
	stored := b.at(*slot - 1)
	*stored = voter{v.Key, v.Weight, v.Sequence, v.Revoked, stored.marked}
	return nil
}

// checkReplaced refuses a credential's next ballot if its last one has been counted.
func (b *box) checkReplaced(cast *ballot.Ballot) error {
	if slot := *b.slot(cast.Credential); slot != 0 {
		if v := b.at(slot - 1); v.sequence > 0 && v.sequence+1 == cast.Sequence && !v.marked {
			return &election.Rejection{Rule: "mark", Reason: "the ballot replaces one that the record does not mark as replaced"}
		}
	}
	return nil
}

// count takes a ballot that checkReplaced and the rules have accepted, with its mark.
func (b *box) count(entry *election.Entry, marked bool) error {
	position := *b.slot(entry.Ballot.Credential) - 1
	v := b.at(position)
	if v.marked {
		b.promised--
		delete(b.lasts, position)
	}
	if marked || b.keepAll {
		b.lasts[position] = last{entry.Ballot.Tracker, entry.Index}
	}
	if v.marked = marked; marked {
		b.promised++
		return nil
	}
	if b.uncounted = append(b.uncounted, ballot.Weighted{Ballot: entry.Ballot, Weight: v.weight}); len(b.uncounted) < tallyBatch {
		return nil
	}
	return b.addUp()
}

// addUp can fail only for a ballot that the checker refuses too, at that ballot's own entry.
func (b *box) addUp() error {
	err := b.tally.AddAll(b.uncounted...)
	b.uncounted = b.uncounted[:0]
	return err
}

// checkMarks fails if a ballot is marked as replaced and is still its credential's last.
func (b *box) checkMarks() error {
	for i := uint32(0); b.promised > 0; i++ {
		if b.at(i).marked {
			return &Failure{b.lasts[i].entry, election.KindBallot, &election.Rejection{Rule: "mark", Reason: "the record marks the ballot as replaced, and no later ballot replaces it"}}
		}
	}
	return nil
}

// weightClasses returns the weights of the whole roll, or of those who voted, lightest
// first. Its memory grows only with the number of different weights.
func (b *box) weightClasses(wholeRoll bool) []election.WeightClass {
	voters := map[uint64]uint32{}
	for i := range b.size {
		if v := b.at(i); !v.revoked && (wholeRoll || v.sequence > 0) {
			voters[v.weight]++
		}
	}
	classes := make([]election.WeightClass, 0, len(voters))
	for weight, n := range voters {
		classes = append(classes, election.WeightClass{Weight: weight, Voters: uint64(n)})
	}
	slices.SortFunc(classes, func(a, b election.WeightClass) int { return cmp.Compare(a.Weight, b.Weight) })
	return classes
}

func (b *box) Sum() (ballot.Sum, error) {
	if err := b.addUp(); err != nil {
		return ballot.Sum{}, err
	}
	return b.tally.Sum(), b.checkMarks()
}
