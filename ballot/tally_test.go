package ballot

import (
	"flag"
	"fmt"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func init() { _ = flag.Set("rapid.seed", "1") }

func TestHonestWeightedElectionIsCounted(t *testing.T) {
	for ciphertexts, f := range map[int]fixture{1: narrow(), 2: wide()} {
		if f.Ciphertexts() != ciphertexts {
			t.Fatalf("got %d ciphertexts, want %d", f.Ciphertexts(), ciphertexts)
		}
		votes := []*Vote{f.vote(firstAnswers...), f.vote(Answer{3}, Answer{1, 2}), f.vote(nil, Answer{0, 3})}
		f.wantTotals(t, []uint64{1, 0, 7, 12, 20}, votes, 1, 7, 2)
		f.wantTotals(t, []uint64{1, 0, 0, 5, 0}, votes[:1], 1)
		f.wantTotals(t, make([]uint64, 5), nil)
	}
}

func TestHundredOptionsSpillIntoFurtherCiphertexts(t *testing.T) {
	f := newFixture(smallGroup, 25, Question{Kind: Choose, Options: 100, Min: 1, Max: 1})
	if want := []span{{0, 5}, {5, 35}, {35, 65}, {65, 95}, {95, 100}}; !slices.Equal(f.blocks, want) {
		t.Errorf("got blocks %v, want %v", f.blocks, want)
	}
	want := make([]uint64, 100)
	want[0], want[35], want[99] = 1, 2, 3
	f.wantTotals(t, want, []*Vote{f.vote(Answer{1}), f.vote(Answer{36}), f.vote(Answer{100})}, 1, 2, 3)
}

func TestEverySlotAtItsLimit(t *testing.T) {
	// Slots of 1 and 3 bits fill both ciphertexts of the test modulus to the last bit.
	for _, c := range []struct {
		options, max int
		capacity     uint64
	}{{129 + 768, 1, 1}, {43 + 256, 1, 7}, {20, 1, MaxCapacity}, {4, MaxScore, MaxCapacity}} {
		q := Question{Kind: Score, Options: c.options, Max: c.max}
		f := newFixture(smallGroup, LeastSlotBits([]Question{q}, c.capacity), q)
		want := slices.Repeat([]uint64{c.capacity * uint64(c.max)}, c.options)
		f.wantTotals(t, want, []*Vote{f.vote(slices.Repeat(Answer{c.max}, c.options))}, c.capacity)
	}
}

func TestForgedResultsAreRejected(t *testing.T) {
	f := narrow()
	sum, plain := f.decrypt([]*Vote{f.vote(firstAnswers...), f.vote(Answer{3}, Answer{1, 2})}, 1, 7)
	for name, c := range map[string]struct {
		forge func(*Opening)
		rule  string
	}{
		"swapped totals":           {func(o *Opening) { o.Totals[0], o.Totals[2] = 7, 1 }, "result"},
		"other blinding":           {func(o *Opening) { o.Blinding[0] ^= 1 }, "result"},
		"collector shifts the sum": {func(o *Opening) { *o = f.Unpack([]*big.Int{new(big.Int).Sub(plain[0], one)}) }, "result"},
		"impossible total":         {func(o *Opening) { o.Totals[0] = 9 }, "totals"},
		"missing total":            {func(o *Opening) { o.Totals = o.Totals[1:] }, "encoding"},
		"unreduced blinding":       {func(o *Opening) { o.Blinding[31] = 0xff }, "encoding"},
	} {
		o := f.Unpack(plain)
		c.forge(&o)
		wantRule(t, name, rule(f.CheckOpening(sum, o)), c.rule)
	}
}

func TestDigestCoversBallotsWeightsAndOrder(t *testing.T) {
	f := narrow()
	a, b := f.vote(firstAnswers...), f.vote(firstAnswers...)
	seen := map[[32]byte]bool{}
	for _, c := range []struct {
		votes  []*Vote
		weight uint64
	}{{[]*Vote{a, b}, 1}, {[]*Vote{b, a}, 1}, {[]*Vote{a, b}, 2}} {
		sum, _ := f.decrypt(c.votes, 1, c.weight)
		if seen[sum.Digest] || sum.Ballots != 2 || sum.Weight != 1+c.weight {
			t.Errorf("wrong or repeated sum: %d ballots, weight %d", sum.Ballots, sum.Weight)
		}
		seen[sum.Digest] = true
	}
	a.Ballot.Commitment = notAPoint
	wantRule(t, "adding a bad point", rule(f.NewTally().Add(a.Ballot, 1)), "encoding")
}

func TestAddingManyAtOnceIsAddingEachInTurn(t *testing.T) {
	f := narrow()
	pool, bad := f.honest(3), f.vote(firstAnswers...).Ballot
	bad.Commitment = notAPoint
	rapid.Check(t, func(t *rapid.T) {
		each, all := f.NewTally(), f.NewTally()
		var ballots []Weighted
		for i, weight := range rapid.SliceOfN(rapid.SampledFrom([]uint64{1, 1, 2, 1000, MaxCapacity}), 0, 120).Draw(t, "weights") {
			ballots = append(ballots, Weighted{pool[i%len(pool)].Ballot, weight})
			if err := each.Add(ballots[i].Ballot, weight); err != nil {
				t.Fatal(err)
			}
		}
		spoilt := slices.Insert(slices.Clone(ballots), rapid.IntRange(0, len(ballots)).Draw(t, "place"), Weighted{bad, 1})
		if got := rule(all.AddAll(spoilt...)); got != "encoding" {
			t.Fatalf("a bad point gives %q", got)
		}
		if err := all.AddAll(ballots...); err != nil || fmt.Sprint(all.Sum()) != fmt.Sprint(each.Sum()) {
			t.Fatalf("the sums differ (%v)", err)
		}
	})
}

func drawQuestion(t *rapid.T) Question {
	q := Question{Kind: rapid.SampledFrom([]Kind{Choose, Score, Rank}).Draw(t, "kind"), Options: rapid.IntRange(1, 4).Draw(t, "options")}
	if q.Kind == Score {
		q.Max = rapid.IntRange(1, 40).Draw(t, "max")
		q.Budget = rapid.IntRange(0, q.Max*q.Options).Draw(t, "budget")
		return q
	}
	q.Max = rapid.IntRange(1, q.Options).Draw(t, "max")
	q.Min = rapid.IntRange(0, q.Max).Draw(t, "min")
	q.Blank = q.Kind == Choose && q.Min > 0 && rapid.Bool().Draw(t, "blank")
	return q
}

func drawAnswer(t *rapid.T, q Question) Answer {
	a := Answer{}
	if q.Kind == Score {
		left := q.Budget
		if left == 0 {
			left = q.Max * q.Options
		}
		for i := range q.Options {
			a = append(a, rapid.IntRange(0, min(q.Max, left)).Draw(t, "score"))
			left -= a[i]
		}
		return a
	}
	if q.Blank && rapid.Bool().Draw(t, "blank") {
		return a
	}
	return rapid.Permutation(Answer{1, 2, 3, 4}[:q.Options]).Draw(t, "order")[:rapid.IntRange(q.Min, q.Max).Draw(t, "picks")]
}

func TestAnyElectionGivesThePlainSumAndAuditsHold(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		questions := rapid.SliceOfN(rapid.Custom(drawQuestion), 1, 3).Draw(t, "questions")
		weights := rapid.SliceOfN(rapid.Uint64Range(1, 1000), 1, 2).Draw(t, "weights")
		f := newFixture(smallGroup, rapid.IntRange(LeastSlotBits(questions, 2000), 32).Draw(t, "width"), questions...)
		var votes []*Vote
		want := make([]uint64, len(f.form.slots))
		for _, weight := range weights {
			var answers []Answer
			var slots []int64
			for i, q := range questions {
				answers = append(answers, drawAnswer(t, q))
				slots = append(slots, points(q, answers[i])...)
			}
			for j, v := range slots {
				want[j] += weight * uint64(v)
			}
			v := f.vote(answers...)
			if must(f.AuditTracker(must(ParseAudit(v.Audit.Text())))) != v.Ballot.Tracker {
				t.Fatal("the audit gives another tracker")
			}
			votes = append(votes, must(f.deliver(v)))
		}
		got, err := f.count(votes, weights...)
		if rules := f.verdicts(votes...); slices.Max(rules) != "" || err != nil || !slices.Equal(got, want) {
			t.Fatalf("got rules %q and totals %v (%v), want %v", rules, got, err, want)
		}
	})
}
