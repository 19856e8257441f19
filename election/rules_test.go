package election_test

import (
	"errors"
	"slices"
	"testing"
	"time"

	"narad/ballot"
	"narad/election"
	et "narad/internal/testkit/electiontest"
	"narad/internal/wire"
)

func TestEntriesOutOfOrder(t *testing.T) {
	e := voting(t)
	refuses(t, e, e.Log[0], "order")
	refuses(t, e, e.Log[1], "order")
	refuses(t, e, &election.Entry{Kind: 99}, "encoding")
	wantEqual(t, election.Kind(0).String()+", "+election.Kind(14).String(), "unknown kind 0, unknown kind 14")
	refuses(t, e, &election.Entry{Kind: election.KindBallot}, "encoding")
	refuses(t, e, &election.Entry{Kind: election.KindClose, Body: make([]byte, election.MaxEntrySize-72)}, "encoding")
	skipping := e.Stamped(e.CloseOrder(et.Board))
	skipping.Index++
	et.WantRule(t, errorOf(e.Apply(e.State, e.Box, skipping)), "order")

	e.Now = et.Start.Add(-time.Second)
	refuses(t, e, e.CloseOrder(et.Board), "order")
	e.Stamp(skipping, e.State, e.Now, et.Collector)
	wantEqual(t, skipping.Time, et.Start) // a clock that went back does not stop the log
}

func TestFirstTwoEntries(t *testing.T) {
	e := voting(t)
	log := e.Log
	e.Log, e.State = nil, new(election.State)
	refuses(t, e, log[2], "order")
	refuses(t, e, &election.Entry{Kind: election.KindManifest, Body: log[0].Body[1:]}, "manifest")
	e.Add(log[0])
	refuses(t, e, log[2], "order")
	refuses(t, e, &election.Entry{Kind: election.KindCeremony, Body: log[1].Body[1:]}, "ceremony")
}

func TestBallotsThatMayNotEnter(t *testing.T) {
	e := voting(t)
	last := e.Log[3].Ballot.Tracker
	refuses(t, e, e.Log[3], "sequence")
	refuses(t, e, e.BallotAs(ballot.Voter{Key: e.Voters[0], Sequence: 3, Previous: last}, red), "sequence")
	refuses(t, e, e.BallotAs(ballot.Voter{Key: e.Voters[0], Sequence: 2}, red), "sequence")
	refuses(t, e, e.Ballot(e.NewVoter(), red), "roll")

	next := e.Ballot(2, red)
	refuses(t, closed(t), next, "stage")
	e.Now = deadline
	refuses(t, e, next, "deadline")
	e.Now = deadline.Add(-time.Second)
	e.Fork(t).Add(next)

	heir := e.NewVoter()
	e.Add(e.Replacement(2, heir))
	refuses(t, e, next, "revoked")
	e.Add(e.Ballot(heir, red), e.Ballot(0, green))
	s := e.State
	wantEqual(t, []uint64{s.Voters, s.RollWeight, s.Ballots, s.Weight, s.Casts}, []uint64{4, 7, 3, 6, 4})
}

func TestLateOpeningWithoutRevoting(t *testing.T) {
	d := et.Definition()
	d.Opens, d.Revoting = deadline, new(false)
	e := et.New(t, d, 1)
	first := e.Ballot(0, red)
	refuses(t, e, e.DeadlineOrder(e.State, deadline, et.Board), "deadline")
	e.Now = deadline.Add(-time.Second)
	refuses(t, e, first, "opening")
	e.Now = deadline
	e.Add(first)
	refuses(t, e, e.Ballot(0, green), "revote")
	e.Now = deadline.Add(time.Hour)
	refuses(t, e, e.DeadlineOrder(e.State, e.Now, et.Board), "deadline")
}

func TestRollChangesThatMayNotEnter(t *testing.T) {
	e := voting(t)
	type (
		add  = []election.Addition
		swap = []election.Replacement
	)
	a, b := election.Hash{1, 1}, election.Hash{2, 2}
	change := func(additions add, swaps swap) *election.Entry {
		return election.RollChange{Number: 2, Additions: additions, Replacements: swaps}.Sign(e.ID, et.Registrar)
	}
	good := election.RollChange{Number: 2, Additions: add{{Key: a, Weight: 3}}}
	refuses(t, e, good.Sign(e.ID, et.Board), "authority")
	refuses(t, e, good.Sign(election.Hash{1}, et.Registrar), "authority")
	refuses(t, e, &election.Entry{Kind: election.KindRoll}, "authority")
	refuses(t, e, padded(e, good.Sign(e.ID, et.Registrar), et.Registrar), "encoding")
	refuses(t, closed(t), good.Sign(e.ID, et.Registrar), "stage")
	refuses(t, e, e.Log[2], "sequence")
	refuses(t, e, change(add{{Key: a, Weight: 4}}, nil), "capacity")
	refuses(t, e, change(add{{Key: a, Weight: 1}}, swap{{Old: e.Key(0), New: b}}), "used")
	unsorted := new(wire.Writer).U32(2).Count(2).Raw(b[:]).U64(1).Raw(a[:]).U64(1).Count(0).Bytes()
	for name, entry := range map[string]*election.Entry{
		"empty":                 change(nil, nil),
		"out of key order":      order(e, election.KindRoll, unsorted, et.Registrar),
		"no weight":             change(add{{Key: a, Weight: 0}}, nil),
		"weight that wraps":     change(add{{Key: a, Weight: 1<<64 - 1}}, nil),
		"already on the roll":   change(add{{Key: e.Key(0), Weight: 1}}, nil),
		"replaces a stranger":   change(nil, swap{{Old: a, New: b}}),
		"replaces one with two": change(nil, swap{{Old: e.Key(2), New: a}, {Old: e.Key(2), New: b}}),
		"replaces two with one": change(nil, swap{{Old: e.Key(2), New: a}, {Old: e.Key(3), New: a}}),
		"added twice":           change(add{{Key: a, Weight: 1}, {Key: a, Weight: 1}}, nil),
		"added and swapped in":  change(add{{Key: a, Weight: 1}, {Key: b, Weight: 1}}, swap{{Old: e.Key(2), New: b}}),
		"takes over a key":      change(nil, swap{{Old: e.Key(2), New: e.Key(0)}}),
	} {
		t.Run(name, func(t *testing.T) { refuses(t, e, entry, "roll") })
	}
	e.Add(change(add{{Key: a, Weight: 3}}, swap{{Old: e.Key(2), New: b}}))
	wantEqual(t, e.State.RollWeight, e.Capacity)
	refuses(t, e, e.Replacement(2, e.NewVoter()), "roll")
	refuses(t, e, e.Replacement(3, 2), "roll")
	e.Now = deadline
	refuses(t, e, e.Replacement(3, e.NewVoter()), "deadline")
}

func TestOrdersThatMayNotEnter(t *testing.T) {
	e := voting(t)
	later := deadline.Add(time.Hour)
	extend, closing, cancel := e.DeadlineOrder(e.State, later, et.Board), e.CloseOrder(et.Board), e.CancelOrder("Flood", et.Board)
	for _, entry := range []*election.Entry{extend, closing, cancel} {
		refuses(t, e, order(e, entry.Kind, entry.Body[:len(entry.Body)-64], et.Collector), "authority")
		refuses(t, e, padded(e, entry, et.Board), "encoding")
		refuses(t, published(t), entry, "stage")
	}
	refuses(t, e, et.New(t, et.Definition()).CloseOrder(et.Board), "authority")
	refuses(t, e, &election.Entry{Kind: election.KindCancel, Body: closing.Body}, "authority")
	refuses(t, e, e.CancelOrder("Two\nlines", et.Board), "encoding")
	refuses(t, e, e.DeadlineOrder(e.State, deadline, et.Board), "deadline")
	refuses(t, e, e.DeadlineOrder(e.State, later.AddDate(8000, 0, 0), et.Board), "deadline")
	refuses(t, closed(t), closing, "stage")

	ended := e.Fork(t)
	ended.Now = deadline
	refuses(t, ended, extend, "deadline")

	e.Add(extend)
	wantEqual(t, e.State.Deadline, later)
	refuses(t, e, extend, "sequence")
	e.Add(closing, cancel)
	refuses(t, e, cancel, "stage")
	refuses(t, e, e.ReleaseEntry(e.Release()), "stage")
}

func TestStampsOfTheWrongPartyOrPlace(t *testing.T) {
	check := func(e *et.Election, edit func(*election.Entry)) {
		t.Helper()
		entry := e.Stamped(e.CancelOrder("Flood", et.Board))
		edit(entry)
		wantEqual(t, errorOf(e.Apply(e.State, e.Box, entry)), nil)
		bad, err := e.CheckStamps([]*election.Entry{e.Log[2], entry})
		et.WantRule(t, err, "stamp")
		wantEqual(t, bad, entry)
	}
	e, r := voting(t), released(t)
	check(e.Fork(t), func(entry *election.Entry) { e.Stamp(entry, e.State, e.Now, et.Board) })
	check(r.Fork(t), func(entry *election.Entry) { r.Stamp(entry, r.State, r.Now, et.Collector) })
	check(e.Fork(t), func(entry *election.Entry) { entry.Time = deadline })
	check(e.Fork(t), func(entry *election.Entry) { entry.Body = e.CancelOrder("Fire", et.Board).Body })
	check(e.Fork(t), func(entry *election.Entry) { entry.Stamp = closed(t).Stamped(entry).Stamp })
	check(e.Fork(t), func(entry *election.Entry) {
		et.New(t, et.Definition()).Stamp(entry, e.State, e.Now, et.Collector)
	})
}

func TestFirstOfABadStampAndABadProofIsNamed(t *testing.T) {
	e := voting(t)
	body := e.Ballot(2, red).Body
	body[len(body)-100] ^= 1
	forged := e.Stamped(election.BallotEntry(et.Must(e.Scheme.Parse(body))))
	wantEqual(t, errorOf(e.Apply(e.State, e.Box, forged)), nil)
	log := append(slices.Clone(e.Log), forged)
	bad, err := e.CheckProofs(log)
	et.WantRule(t, err, "signature")
	wantEqual(t, bad.Index, 5)
	log[3].Stamp[0] ^= 1
	bad, err = e.CheckProofs(log)
	et.WantRule(t, err, "stamp")
	wantEqual(t, bad.Index, 3)
}

func TestStorageErrorsAreNotRejections(t *testing.T) {
	e, full := voting(t), errors.New("disk full")
	for _, entry := range []*election.Entry{e.Enrolment(1), e.Replacement(2, e.NewVoter()), e.Ballot(2, red)} {
		for _, errs := range [][2]error{{full, nil}, {nil, full}} {
			e.Box.Err, e.Box.PutErr = errs[0], errs[1]
			wantEqual(t, e.Try(entry), full)
		}
	}
	e = closed(t)
	release := e.ReleaseEntry(e.Release())
	e.Box.Err = full
	wantEqual(t, e.Try(release), full)
}
