package count

import (
	"math/big"
	"slices"
)

// omega is the total surplus, in billionths, below which an iteration has settled.
const omega = 1000

// meek is the Proportional Representation Foundation's reference rule.
func (t *tally) meek() {
	keep := slices.Repeat([]uint64{t.unit}, len(t.votes))
	var from []int
	for events := []Event{{Kind: FirstPreferences}}; ; {
		surplus, winners := t.iterate(keep), t.atQuota()
		if len(t.Elected)+len(winners) > t.rule.Seats {
			winners = nil // only rounding lifts so many to the quota: they are tied, and one must go
		}
		t.record(from, events...)
		if t.elect(winners, ElectedByQuota); t.finish() {
			return
		}
		from, events = nil, nil
		if len(winners) == 0 {
			loser := t.exclude(surplus)
			if t.finish() {
				return
			}
			from, events = []int{loser + 1}, []Event{t.event(VotesMoved, loser, nil)}
		}
		if len(t.Elected) > 0 {
			from, events = append(from, t.Elected...), append(events, Event{Kind: SurplusesMoved})
		}
	}
}

// iterate lowers the keep factors of those elected until another option reaches the quota, or
// their total surplus, which it returns, is below omega or stops falling.
func (t *tally) iterate(keep []uint64) *big.Int {
	steps, seated := t.steps(), t.all(elected)
	passed := make([]uint64, len(steps)) // what each of a step's ballots has left to give
	passed[0] = t.unit
	for previous := (*big.Int)(nil); ; {
		sums := make([]wide, len(keep))
		for n, s := range steps[1:] {
			kept := (passed[s.after]*keep[s.option] + t.unit - 1) / t.unit
			passed[n+1] = passed[s.after] - kept
			sums[s.option].addProduct(kept, s.count)
		}
		for i := range sums {
			t.votes[i] = sums[i].big()
		}
		t.quota = t.held()
		t.quota.Add(t.quota.Quo(t.quota, big.NewInt(int64(t.rule.Seats+1))), whole(1))
		surplus := new(big.Int)
		for _, i := range seated {
			surplus.Sub(surplus.Add(surplus, t.votes[i]), t.quota)
		}
		if surplus.Sign() < 0 {
			surplus.SetUint64(0)
		}
		if len(t.atQuota()) > 0 || surplus.Cmp(whole(omega)) < 0 || previous != nil && surplus.Cmp(previous) >= 0 {
			return surplus
		}
		previous = surplus
		for _, i := range seated {
			// keep × quota, rounded up, over votes, rounded up; nobody keeps more than all.
			share := divideUp(new(big.Int).Mul(whole(keep[i]), t.quota), whole(t.unit))
			if keep[i] = t.unit; share.Cmp(t.votes[i]) < 0 {
				keep[i] = divideUp(share.Mul(share, whole(t.unit)), t.votes[i]).Uint64()
			}
		}
	}
}

// divideUp sets x to x/y, rounded up.
func divideUp(x, y *big.Int) *big.Int { return x.Quo(x.Sub(x.Add(x, y), whole(1)), y) }

// A step is the ballots that reach an option after the same elected ones.
type step struct {
	after, option int // the step before, and an option's index
	count         uint64
}

// steps joins the rankings into a tree, from a root at 0. A ballot gives nothing to those who are
// out, and all that it has left to its first hopeful option, so few steps stand for many rankings.
func (t *tally) steps() []step {
	steps, known := []step{{}}, map[int]int{}
	for _, ranking := range t.rankings {
		at := 0
		for _, option := range ranking.Options {
			i := option - 1
			if t.standing[i] == out {
				continue
			}
			key := at*len(t.standing) + i
			next, ok := known[key]
			if !ok {
				next, steps = len(steps), append(steps, step{after: at, option: i})
				known[key] = next
			}
			at = next
			if steps[at].count += ranking.Count; t.standing[i] == hopeful {
				break
			}
		}
	}
	return steps
}
