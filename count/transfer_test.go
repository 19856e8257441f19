package count

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func by(count uint64, options ...int) Ranking { return Ranking{options, count} }

func drawTransfers(t *rapid.T, methods ...Method) (r TransferRule, rankings []Ranking) {
	r = TransferRule{Method: rapid.SampledFrom(methods).Draw(t, "method"), Options: rapid.IntRange(2, 7).Draw(t, "options"), Seats: 1}
	if r.Method != IRV {
		r.Seats = rapid.IntRange(1, r.Options).Draw(t, "seats")
	}
	all := numbers(those(r.Options, func(int) bool { return true }))
	r.Withdrawn = rapid.Permutation(all).Draw(t, "withdrawn")[:rapid.IntRange(0, 1).Draw(t, "how many")]
	most := rapid.SampledFrom([]uint64{3, 100, mostWeight / 12}).Draw(t, "most")
	for range rapid.IntRange(0, 12).Draw(t, "rankings") {
		options := rapid.Permutation(all).Draw(t, "ranking")[:rapid.IntRange(0, r.Options).Draw(t, "length")]
		rankings = append(rankings, Ranking{options, most + 1 - rapid.Uint64Range(1, most).Draw(t, "count")})
	}
	return r, rankings
}

func units(decimal string) *big.Int {
	x, _ := new(big.Int).SetString(strings.Replace(decimal, ".", "", 1), 10)
	return x
}

func TestTransfersFillSeatsWithSupportAndMakeNoVotes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r, rankings := drawTransfers(t, Scottish, Meek, IRV)
		got := r.Count(rankings)
		supported := numbers(those(r.Options, func(i int) bool {
			return !slices.Contains(r.Withdrawn, i+1) && slices.ContainsFunc(rankings, func(b Ranking) bool { return slices.Contains(b.Options, i+1) })
		}))
		same(t, "seats filled", len(got.Elected), min(r.Seats, len(supported)))
		for _, option := range got.Elected {
			same(t, "has support", slices.Contains(supported, option), true)
		}
		gone := slices.Clone(r.Withdrawn)
		for _, round := range got.Rounds {
			same(t, "votes were made", strings.Contains(round.Exhausted, "-"), false)
			for _, option := range gone {
				same(t, "votes of an option that is out", units(round.Votes[option-1]).Sign(), 0)
			}
			gone = append(gone, round.Excluded...)
		}
	})
}

func TestSplittingAndReorderingRankingsChangesNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r, rankings := drawTransfers(t, Scottish, Meek, IRV)
		var split []Ranking
		for _, b := range rankings {
			split = append(split, Ranking{b.Options, 1}, Ranking{b.Options, b.Count - 1})
		}
		same(t, "the count", r.Count(rapid.Permutation(split).Draw(t, "order")), r.Count(rankings))
	})
}

func TestMoreThanAQuotaOfFirstPreferencesElects(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r, rankings := drawTransfers(t, Scottish, Meek, IRV)
		r.Withdrawn = nil
		rankings = append(rankings, by(r.Count(rankings).Valid/uint64(r.Seats)+1, 2))
		same(t, "elected at once", slices.Contains(r.Count(rankings).Rounds[0].Elected, 2), true)
	})
}

// plainMeek distributes votes ballot by ballot, as the reference rule words it, until the
// iteration ends. It returns the votes.
func plainMeek(r TransferRule, rankings []Ranking, keep []*big.Int, seated []int) []*big.Int {
	one := whole(1e9)
	times := func(x, y *big.Int) *big.Int { return new(big.Int).Mul(x, y) }
	for previous := (*big.Int)(nil); ; {
		votes, quota, surplus := make([]*big.Int, r.Options), whole(0), whole(0)
		for i := range votes {
			votes[i] = whole(0)
		}
		for _, b := range rankings {
			weight := whole(1e9)
			for _, option := range b.Options {
				kept := divideUp(times(weight, keep[option-1]), one)
				votes[option-1].Add(votes[option-1], times(kept, whole(b.Count)))
				quota.Add(quota, times(kept, whole(b.Count)))
				weight.Sub(weight, kept)
			}
		}
		quota.Add(quota.Quo(quota, whole(uint64(r.Seats+1))), whole(1))
		for i, v := range votes {
			if slices.Contains(seated, i+1) {
				surplus.Add(surplus, new(big.Int).Sub(v, quota))
			} else if v.Cmp(quota) >= 0 {
				return votes
			}
		}
		if surplus.Cmp(whole(1000)) < 0 || previous != nil && surplus.Cmp(previous) >= 0 {
			return votes
		}
		previous = surplus
		for _, option := range seated {
			if keep[option-1] = divideUp(times(divideUp(times(keep[option-1], quota), one), one), votes[option-1]); keep[option-1].Cmp(one) > 0 {
				keep[option-1] = one
			}
		}
	}
}

func TestMeekEqualsItsBallotByBallotWording(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r, rankings := drawTransfers(t, Meek)
		keep, gone := slices.Repeat([]*big.Int{whole(1e9)}, r.Options), r.Withdrawn
		var seated []int
		for _, round := range r.Count(rankings).Rounds {
			for _, option := range gone {
				keep[option-1] = whole(0)
			}
			for i, votes := range plainMeek(r, rankings, keep, seated) {
				same(t, "votes", units(round.Votes[i]).String(), votes.String())
			}
			gone, seated = round.Excluded, append(seated, round.Elected...)
		}
	})
}

func TestScottishSurplusAtTheMostWeight(t *testing.T) {
	got := TransferRule{Method: Scottish, Options: 3, Seats: 2}.Count([]Ranking{by(mostWeight-3, 1, 2), by(3, 3)})
	// The quota is a third and one, so each paper moves at 0.66666.
	same(t, "votes", got.Rounds[1].Votes, []string{"23456248059222.00000", "46912026993478.81560", "3.00000"})
}

func TestTieLooksFurtherBackForThoseStillTied(t *testing.T) {
	// Options 1, 2 and 3 have 5, 4 and 5; then 5, 5 and 6; then 6 each.
	got := TransferRule{Method: IRV, Options: 6, Seats: 1}.Count([]Ranking{
		by(5, 1), by(4, 2), by(5, 3), by(1, 4, 2), by(1, 4, 3), by(1, 5, 1), by(1, 5, 2), by(1, 5), by(9, 6),
	})
	same(t, "the exclusion", got.Rounds[2].Events[1], Event{ExcludedAsLowest, 2, "6", &Tie{Among: []int{1, 2, 3}, Stage: 1}})
}

// The lot is the example of docs/counting.md.
func TestLotFavoursTheEarlierAndIsReported(t *testing.T) {
	got := TransferRule{Method: IRV, Options: 3, Seats: 1}.Count([]Ranking{by(2, 3, 1), by(2, 1), by(7), by(2, 2, 3)})
	same(t, "lot", got.Lot, []int{1, 3, 2})
	same(t, "the exclusion", got.Rounds[0].Events[1], Event{ExcludedAsLowest, got.Lot[2], "2", &Tie{Among: []int{1, 2, 3}, Lot: true}})

	got = TransferRule{Method: Scottish, Options: 4, Seats: 3}.Count([]Ranking{by(9, 1, 3), by(9, 2, 4), by(1, 3)})
	first := slices.DeleteFunc(got.Lot, func(option int) bool { return option > 2 })[0]
	same(t, "the surplus", got.Rounds[1].Events[0], Event{SurplusMoved, first, "4.00000", &Tie{Among: []int{1, 2}, Lot: true}})
}

func TestUnrankedOptionLosesATieWithoutALot(t *testing.T) {
	for _, method := range []Method{Scottish, Meek} {
		got := TransferRule{Method: method, Options: 4, Seats: 3}.Count([]Ranking{by(1, 1, 2, 4)})
		same(t, string(method), got.Seats, Seats{[]int{1, 2, 4}, []int{}, 0})
		same(t, "lot", got.Lot, nil)
	}
}

func TestMeekTiesOptionsWithinTheSurplus(t *testing.T) {
	tally := newTally(TransferRule{Method: Meek, Options: 3, Seats: 1}, []Ranking{by(1, 1, 2, 3)})
	tally.quota = whole(100)
	for _, votes := range [][]*big.Int{{whole(9), whole(8), whole(1)}, {whole(10), whole(12), whole(13)}} {
		tally.votes = votes
		tally.record(nil)
	}
	same(t, "excluded", tally.exclude(whole(2))+1, 2)
}

// Rounding leaves option 4 a little below the quota, and lifts both 1 and 2 to it.
func TestMeekDrawsLotsWhenMoreReachTheQuotaThanSeatsAreLeft(t *testing.T) {
	got := TransferRule{Method: Meek, Options: 4, Seats: 3}.Count([]Ranking{by(605, 4, 2), by(605, 4, 1), by(539, 3, 4, 2, 1), by(539, 3, 4, 1, 2)})
	lucky := slices.DeleteFunc(got.Lot, func(option int) bool { return option > 2 })[0]
	same(t, "seats", got.Seats, Seats{[]int{4, 3, lucky}, []int{}, 0})
}

func BenchmarkTransfers(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 2))
	rankings := make([]Ranking, 100_000)
	for i := range rankings {
		rankings[i] = Ranking{numbers(random.Perm(40)[:1+random.IntN(40)]), 1}
		slices.Sort(rankings[i].Options[:min(len(rankings[i].Options), 1+random.IntN(4))]) // low numbers are popular
	}
	for _, r := range []TransferRule{{Scottish, 40, 7, nil}, {Meek, 40, 7, nil}, {IRV, 40, 1, nil}} {
		b.Run(string(r.Method), func(b *testing.B) {
			for b.Loop() {
				r.Count(rankings)
			}
		})
	}
}
