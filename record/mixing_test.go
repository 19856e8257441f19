package record_test

import (
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"narad/ballot"
	"narad/election"
	et "narad/internal/testkit/electiontest"
	"narad/record"
	"narad/trustee"
)

func mixedDefinition() election.Definition {
	d := et.Definition()
	d.Trustees = []string{"A", "B", "C"}
	d.Questions = []election.Question{
		{Text: "Who?", Kind: ballot.Transferable, Options: []string{"P", "Q", "R", "S"}, Min: 1, Withdrawn: []int{4}},
		d.Questions[0],
		{Text: "Who else?", Kind: ballot.Text, Max: 12},
	}
	return d
}

// mixedVoting has three counted ballots, and one that was replaced.
func mixedVoting(t *testing.T) *et.Election {
	e := et.New(t, mixedDefinition(), 1, 1, 1, 1)
	e.Add(e.Ballot(0, ballot.Answer{3}, red, ballot.TextAnswer("replaced")))
	e.Add(e.Ballot(1, ballot.Answer{2, 1}, blue, ballot.TextAnswer("Zoë 🙂 Ångs")), e.Ballot(2, ballot.Answer{2, 4, 1}, blue, nil))
	e.Add(e.Ballot(0, ballot.Answer{1, 3, 2}, red, nil))
	return e
}

func verifyMixed(t *testing.T, e *et.Election) (*record.Report, error) {
	return record.VerifyCached(t.Context(), e.Record(), record.Options{})
}

// forced returns why the verifier refuses entries that board and collector have logged.
func forced(t *testing.T, e *et.Election, entries ...*election.Entry) error {
	e = e.Fork(t)
	for _, entry := range entries {
		e.Force(entry)
	}
	_, err := verifyMixed(t, e)
	return err
}

func content(bundle election.Bundle) []byte { return slices.Clone(bundle[1].Body[32:]) }

// remade returns a bundle with a changed head or content, signed with a key.
func remade(e *et.Election, bundle election.Bundle, key *trustee.Key, edit func(*election.Head, []byte) []byte) election.Bundle {
	head := et.Must(election.ParseHead(bundle[0]))
	data := edit(head, content(bundle))
	return et.Must(e.Bundle(e.State, bundle[0].Kind, *head, data, key))
}

func same(_ *election.Head, data []byte) []byte { return data }

func spoilt(_ *election.Head, data []byte) []byte { data[len(data)-32] ^= 1; return data }

func TestMixedAndSummedQuestionsShareABallot(t *testing.T) {
	e := mixedVoting(t)
	e.Close()
	e.Add(e.Mix(3)...)
	wantEqual(t, []election.Task{e.Task(e.State, 3), e.Task(e.State, 1)}, []election.Task{election.TaskWait, election.TaskMix})

	// The second mixer goes on to decrypt, from the one record that it has verified.
	second := et.Must(verifyMixed(t, e))
	_, err := second.Open(e.Keys[0], e.Now, election.Hash{})
	et.WantRule(t, err, "mix")
	mixed := et.Must(second.Mix(e.Keys[0], e.Now, election.Hash{}))
	wantEqual(t, second.Extend(mixed, e.Now), nil)
	_, err = second.Open(e.Keys[0], e.Now, election.Hash{1})
	et.WantRule(t, err, "one-release")
	e.Add(slices.Concat(mixed, et.Must(second.Open(e.Keys[0], e.Now, election.Hash{})))...)
	wantEqual(t, []election.Task{e.Task(e.State, 1), e.Task(e.State, 2), e.Task(e.State, 3)}, []election.Task{election.TaskDone, election.TaskDecrypt, election.TaskDecrypt})
	e.Count(2)

	report := et.Must(verifyMixed(t, e))
	wantEqual(t, []any{report.MixedBy, report.DecryptedBy, report.Questions[1].Totals}, []any{[]int{3, 1}, []int{1, 2}, []uint64{1, 0, 2}})
	wantEqual(t, report.Opened(), []election.Opened{
		{Answers: []election.Given{{Answer: ballot.Answer{1, 3, 2}, Count: 1}, {Answer: ballot.Answer{2, 1}, Count: 2}}},
		{Answers: []election.Given{{Answer: ballot.Answer{}, Count: 2}, {Answer: ballot.TextAnswer("Zoë 🙂 Ångs"), Count: 1}}},
	})
	wantEqual(t, et.Must(election.ParseOpened(election.MarshalOpened(report.Opened()))), report.Opened())
	wantEqual(t, et.Must(election.ParseState(e.State.Marshal())).Marshal(), e.State.Marshal())
}

func TestOpeningTheAnswersShowsItsProgress(t *testing.T) {
	e := mixedVoting(t)
	e.Close()
	e.Count(1, 2)
	e.Log = e.Log[:len(e.Log)-1] // the result would have them opened already
	var shares []float64
	mixnet := e.Mixnet()
	mixnet.Opening = func(done float64) { shares = append(shares, done) }
	et.Must(mixnet.Opened())
	if len(shares) < 2 || !slices.IsSorted(shares) || math.Abs(shares[len(shares)-1]-1) > 1e-9 {
		t.Fatalf("got %v, want a rise to 1", shares)
	}
}

func TestElectionWithNoSumsAtAll(t *testing.T) {
	d := et.Definition()
	d.Questions = mixedDefinition().Questions[:1]
	e := et.New(t, d, 1, 1)
	// Only withdrawn options are no ranking, and a booth cannot be stopped from sending one.
	e.Add(e.Ballot(0, ballot.Answer{2}), e.Ballot(1, ballot.Answer{4}))
	e.Close()
	e.Count(1)
	wantEqual(t, et.Must(verifyMixed(t, e)).Opened(), []election.Opened{{Answers: []election.Given{{Answer: ballot.Answer{2}, Count: 1}}, Spoiled: 1}})
}

func TestWeightThatWouldMarkARow(t *testing.T) {
	e := et.New(t, mixedDefinition(), 1)
	et.WantRule(t, forced(t, e, e.Enrolment(1, 2)), "weight")
}

func TestManifestWithAKeyThatIsNotTheCeremonys(t *testing.T) {
	d := mixedDefinition()
	m, ceremony := et.Manifest(d), et.NewCommittee(et.Manifest(d).Reference, d).Ceremony
	load := func() *election.Election {
		manifest := et.Must(m.Marshal())
		return et.Must(election.Load(manifest, election.ID(manifest), 1))
	}
	_, m.MixKey = load().Scheme.Generators()
	_, err := election.NewRules(load(), ceremony.Marshal())
	et.WantRule(t, err, "ceremony")
	m.MixKey = [32]byte{}
	wantEqual(t, loadRule(m), "manifest")
}

func TestCollectorWhoCheatsInItsMix(t *testing.T) {
	e := mixedVoting(t)
	early := e.Mix(0)
	et.WantRule(t, forced(t, e, early...), "stage")
	e.Add(e.CloseOrder(et.Board))
	honest, release := e.Mix(0), e.ReleaseEntry(e.Release())
	wrong := e.Blindings()
	wrong[1][2].Tau = wrong[0][2].Tau
	for name, c := range map[string]struct {
		entries []*election.Entry
		rule    string
	}{
		"no mix":                    {election.Bundle{release}, "release"},
		"half a mix":                {election.Bundle{honest[0], release}, "piece"},
		"two mixes":                 {slices.Concat(honest, e.Mix(0)), "one-release"},
		"another mix's piece":       {election.Bundle{honest[0], e.Mix(0)[1]}, "piece"},
		"a piece of nothing":        {honest[1:], "piece"},
		"a row short":               {remade(e, honest, nil, func(_ *election.Head, data []byte) []byte { return data[32:] }), "encoding"},
		"a wrong τ":                 {et.Must(e.Mixnet().Unblind(e.State, et.Must(e.Box.Sum()), wrong)), "shuffle"},
		"a mix for another release": {append(et.Must(e.Mixnet().Unblind(e.State, e.Release(0).Sum, e.Blindings())), release), "release"},
		"a proof for another release": {remade(e, et.Must(e.Mixnet().Unblind(e.State, e.Release(0).Sum, e.Blindings())), nil,
			func(h *election.Head, data []byte) []byte { h.Input = e.Release().Digest; return data }), "shuffle"},
	} {
		t.Run(name, func(t *testing.T) { et.WantRule(t, forced(t, e, c.entries...), c.rule) })
	}
	t.Run("half a mix, and a cancellation", func(t *testing.T) {
		wantEqual(t, forced(t, e, honest[0], e.CancelOrder("Called off", et.Board)), nil)
		et.WantRule(t, forced(t, e, honest[0], e.CancelOrder("Called off", et.Board), honest[1]), "piece")
	})
}

func blamed(err error) int {
	if fault, ok := errors.AsType[*election.PartialError](err); ok {
		return fault.Trustee
	}
	return 0
}

func TestTrusteesWhoCheatInTheChain(t *testing.T) {
	released := mixedVoting(t)
	released.Close()
	once := released.Fork(t)
	once.Add(once.Mix(1)...)
	twice := once.Fork(t)
	twice.Add(twice.Mix(2)...)
	opened := twice.Fork(t)
	opened.Add(opened.Opening(1)...)
	keys := released.Keys
	asThird := func(h *election.Head, data []byte) []byte { h.Trustee = 3; return data }
	tooEarly := remade(once, twice.Opening(2), keys[1], func(h *election.Head, data []byte) []byte {
		h.Place, h.Input = 2, once.State.Mixing.Output
		return data
	})
	for name, c := range map[string]struct {
		after   *et.Election
		entries []*election.Entry
		rule    string
		blamed  int
	}{
		"a mix in another's name":        {once, remade(once, once.Mix(3), keys[0], same), "authority", 0},
		"another's mix as one's own":     {once, remade(once, once.Mix(2), keys[2], asThird), "shuffle", 3},
		"a signed bad mix":               {once, remade(once, once.Mix(2), keys[1], spoilt), "shuffle", 2},
		"an unsigned bad mix":            {once, remade(once, once.Mix(2), keys[2], spoilt), "authority", 0},
		"a stale mix":                    {once, released.Mix(2), "stale", 0},
		"a mix of another input":         {once, remade(once, once.Mix(2), keys[1], func(h *election.Head, data []byte) []byte { h.Input[0]++; return data }), "stale", 0},
		"one trustee mixing twice":       {once, once.Mix(1), "one-mix", 0},
		"a mix after the quorum's":       {twice, twice.Mix(3), "mix", 0},
		"an opening after too few mixes": {once, tooEarly, "mix", 0},
		"sums alone":                     {twice, election.Bundle{twice.Partial(1)}, "mix", 0},
		"a wrong opening":                {twice, remade(twice, twice.Opening(1), keys[0], spoilt), "partial", 1},
		"another's sums":                 {twice, remade(twice, twice.Opening(1), keys[0], func(h *election.Head, data []byte) []byte { h.Partial = twice.Partial(2).Body; return data }), "partial", 0},
		"a second opening":               {opened, opened.Opening(1), "one-partial", 0},
	} {
		t.Run(name, func(t *testing.T) {
			err := forced(t, c.after, c.entries...)
			et.WantRule(t, err, c.rule)
			wantEqual(t, blamed(err), c.blamed)
		})
	}
	t.Run("a result with other answers", func(t *testing.T) {
		opened.Add(opened.Opening(3)...)
		result := et.Must(opened.Mixnet().ResultEntry(opened.State))
		et.WantRule(t, forced(t, opened, &election.Entry{Kind: result.Kind, Body: result.Body[:len(result.Body)-32]}), "encoding")
		result.Body[len(result.Body)-1] ^= 1
		et.WantRule(t, forced(t, opened, result), "result")
	})
}

func TestMixSignedForAnotherRelease(t *testing.T) {
	e := mixedVoting(t)
	e.Add(e.CloseOrder(et.Board))
	e.Add(e.Mix(0)...)
	fork := e.Fork(t)
	fork.Now = fork.Now.Add(time.Second)
	e.Add(e.ReleaseEntry(e.Release()))
	fork.Add(fork.ReleaseEntry(fork.Release()))
	et.WantRule(t, forced(t, e, fork.Mix(1)...), "authority")
	et.WantRule(t, forced(t, e, remade(e, fork.Mix(1), e.Keys[0], same)...), "shuffle")
}

func TestMixInAnElectionOfSums(t *testing.T) {
	e := voting(t)
	e.Add(e.CloseOrder(et.Board))
	et.WantRule(t, forced(t, e, et.Must(e.Bundle(e.State, election.KindMix, election.Head{}, []byte{1}, nil))...), "mix")
}
