package record_test

import (
	"bytes"
	"errors"
	"math/big"
	"slices"
	"testing"
	"time"

	"narad/ballot"
	"narad/election"
	et "narad/internal/testkit/electiontest"
	"narad/record"
)

// badBallot is a ballot of voter 2 with a byte of its proof changed.
func badBallot(e *et.Election) *election.Entry {
	body := e.Ballot(2, red).Body
	body[len(body)-100] ^= 1
	return election.BallotEntry(et.Must(e.Scheme.Parse(body)))
}

func result(e *et.Election) *election.Entry { return et.Must(e.ResultEntry(e.State)) }

// Board and collector together stamp and sign each of these entries into the log.
func TestEntryForcedIntoTheLog(t *testing.T) {
	type entry = election.Entry
	for _, c := range []struct {
		name, rule string
		from       func(*testing.T) *et.Election
		cheat      func(*et.Election) *entry
	}{
		{"forged totals", "result", decrypted, func(e *et.Election) *entry {
			forged := result(e)
			forged.Body[4+7]++
			forged.Body[4+15]--
			return forged
		}},
		{"too few trustees", "quorum", decrypted, func(e *et.Election) *entry {
			honest := result(e)
			e.Log = e.Log[:9]
			return honest
		}},
		{"second release", "one-release", released, func(e *et.Election) *entry { return e.ReleaseEntry(e.Release(0)) }},
		{"release omits a ballot", "release", voting, func(e *et.Election) *entry {
			e.Add(e.CloseOrder(et.Board))
			return e.ReleaseEntry(e.Release(0))
		}},
		{"release has one voter's product", "product", voting, func(e *et.Election) *entry {
			e.Add(e.CloseOrder(et.Board))
			release := e.Release()
			release.Products = e.Release(0).Products
			return e.ReleaseEntry(release)
		}},
		{"turnout below the minimum", "turnout", voting, func(e *et.Election) *entry {
			e.Log = e.Log[:4]
			e.Force(e.CloseOrder(et.Board))
			return e.ReleaseEntry(e.Release(1))
		}},
		{"ballot from another election", "challenge", voting, func(e *et.Election) *entry {
			other := et.New(t, et.Definition())
			body := other.BallotAs(ballot.Voter{Key: e.Voters[2], Sequence: 1}, red).Body
			return election.BallotEntry(et.Must(e.Scheme.Parse(body)))
		}},
		{"replayed ballot", "sequence", voting, func(e *et.Election) *entry { return e.Log[3] }},
		{"competing revote", "sequence", voting, func(e *et.Election) *entry {
			return e.BallotAs(ballot.Voter{Key: e.Voters[0], Sequence: 2, Previous: e.Log[3].Ballot.Tracker}, green)
		}},
		{"stranger", "roll", voting, func(e *et.Election) *entry { return e.Ballot(e.NewVoter(), red) }},
		{"replaced credential", "revoked", voting, func(e *et.Election) *entry {
			e.Add(e.Replacement(2, e.NewVoter()))
			return e.Ballot(2, red)
		}},
		{"ballot after the deadline", "deadline", voting, func(e *et.Election) *entry {
			e.Add(e.DeadlineOrder(e.State, et.Start.Add(time.Hour), et.Board))
			e.Now = e.State.Deadline
			return e.Ballot(2, red)
		}},
		{"ballot after the close", "stage", released, func(e *et.Election) *entry { return e.Ballot(2, red) }},
		{"unreadable ballot", "encoding", voting, func(*et.Election) *entry { return &entry{Kind: election.KindBallot} }},
		{"over capacity", "capacity", voting, func(e *et.Election) *entry { return e.Enrolment(e.Capacity) }},
		{"replayed roll change", "sequence", voting, func(e *et.Election) *entry { return e.Log[2] }},
		{"collector closes", "authority", voting, func(e *et.Election) *entry { return e.CloseOrder(et.Collector) }},
	} {
		t.Run(c.name, func(t *testing.T) {
			e := c.from(t)
			index := e.Force(c.cheat(e))
			wantFailure(t, verify(t, e.Record()), index, c.rule)
		})
	}
}

func TestCollectorShiftsTheSum(t *testing.T) {
	e := voting(t)
	group, release := et.Must(e.Group()), e.Release()
	// This moves one vote from the second option to the third, and the masks still cancel.
	shift := group.Encode(big.NewInt(1<<e.SlotBits - 1))
	release.Aux[0].Mul(release.Aux[0], shift).Mod(release.Aux[0], group.NSquared)
	e.Add(e.CloseOrder(et.Board), e.ReleaseEntry(release))
	e.Add(e.Partial(1), e.Partial(2))
	_, err := e.ResultEntry(e.State)
	et.WantRule(t, err, "collector")
	wantWarning(t, accept(t, e), "the collector released a wrong")
	// Not even the true result may follow.
	index := e.Force(result(decrypted(t)))
	wantFailure(t, verify(t, e.Record()), index, "collector")
}

func TestWrongPartialNamesItsTrustee(t *testing.T) {
	e := released(t)
	index := e.Force(e.PartialOf(2, e.Release(0).Products))
	err := verify(t, e.Record())
	wantFailure(t, err, index, "partial")
	if fault, ok := errors.AsType[*election.PartialError](err); !ok || fault.Trustee != 2 {
		t.Fatalf("got %v; want trustee 2 named", err)
	}
}

func TestOneBadBallotInABatch(t *testing.T) {
	e := voting(t)
	e.Log = slices.Insert(e.Log, 4, e.Stamped(badBallot(e)))
	e.Force(e.CloseOrder(et.Collector)) // the earlier fault is the one reported
	e.Restamp()
	wantFailure(t, verify(t, e.Record()), 4, "signature")
}

// The tally takes ballots many at a time, and meets this one only at the release.
func TestCommitmentThatIsNoPointIsBlamedOnItsOwnEntry(t *testing.T) {
	e := released(t)
	body := slices.Clone(e.Log[4].Body)
	body[bytes.Index(body, e.Log[4].Ballot.Commitment[:])] |= 1
	e.Log[4] = e.Stamped(election.BallotEntry(et.Must(e.Scheme.Parse(body))))
	e.Restamp()
	wantFailure(t, verify(t, e.Record()), 4, "challenge")
}

func TestEarliestFaultAmongBatches(t *testing.T) {
	e := et.New(t, et.Definition())
	for number := range uint32(13) { // over 4 MiB in all
		change := election.RollChange{Number: number + 1}
		for i := range election.MaxRollChange {
			change.Additions = append(change.Additions, election.Addition{Key: election.Hash{byte(number), byte(i >> 8), byte(i), 1}, Weight: 1})
		}
		e.Force(change.Sign(e.ID, et.Registrar))
	}
	e.Log[14].Stamp[0] ^= 1
	wantFailure(t, verify(t, e.Record()), 14, "stamp")
	e.Log[3].Stamp[0] ^= 1
	wantFailure(t, verify(t, e.Record()), 3, "stamp")
}

// The board alone can sign any checkpoint, but cannot stamp before the release.
func TestBoardEditsTheLog(t *testing.T) {
	for name, edit := range map[string]func(*et.Election){
		"drops":     func(e *et.Election) { e.Log = slices.Delete(e.Log, 4, 5) },
		"reorders":  func(e *et.Election) { e.Log[4], e.Log[5] = e.Log[5], e.Log[4] },
		"postdates": func(e *et.Election) { e.Log[4].Time = et.Start.Add(time.Second) },
		"adds": func(e *et.Election) {
			added := e.Ballot(2, red)
			e.Stamp(added, &election.State{Tree: election.Tree{Size: 4}}, e.Now, et.Board)
			e.Log = slices.Insert(e.Log, 4, added)
		},
	} {
		t.Run(name, func(t *testing.T) {
			e := released(t)
			edit(e)
			wantFailure(t, verify(t, e.Record()), 4, "stamp")
		})
	}
}

func TestBoardAndCollectorRewriteACountedLog(t *testing.T) {
	e := decrypted(t)
	e.Log = slices.Delete(e.Log, 3, 4)
	e.Restamp()
	wantFailure(t, verify(t, e.Record()), 4, "sequence")

	// Even a change that leaves the release true voids the trustees' signatures.
	e = decrypted(t)
	e.Log[3], e.Log[4] = e.Log[4], e.Log[3]
	e.Restamp()
	wantFailure(t, verify(t, e.Record()), 8, "partial")
}

func TestSwappedManifestOrCeremony(t *testing.T) {
	e := voting(t)
	d := e.Definition
	d.Title = "Another election"
	e.Log[0].Body = et.Must(et.Manifest(d).Marshal())
	e.Restamp()
	_, err := record.Verify(t.Context(), bytes.NewReader(e.Record()), record.Options{Election: e.ID})
	wantFailure(t, err, 0, "manifest")
	et.WantRule(t, verify(t, e.Record()), "checkpoint")

	e = voting(t)
	e.Log[1].Body = et.New(t, et.Definition()).Log[1].Body
	e.Restamp()
	wantFailure(t, verify(t, e.Record()), 1, "ceremony")
}

func TestCheckpointOfAnotherLog(t *testing.T) {
	e, fork := voting(t), voting(t)
	e.Add(e.CloseOrder(et.Board))
	fork.Add(fork.CancelOrder("Forked", et.Board))
	et.WantRule(t, verify(t, bytes.Replace(e.Record(), e.Head(), fork.Head(), 1)), "checkpoint")
}

func TestWrongMarks(t *testing.T) {
	for _, e := range []*et.Election{voting(t), released(t)} {
		for wrong, index := range map[int]uint64{0: 0, 2: 2, 3: 5, 4: 4, 5: 5} {
			wantFailure(t, verify(t, e.Record(wrong)), index, "mark")
		}
	}
}

func TestFailureSaysWhereAndWhy(t *testing.T) {
	e := voting(t)
	wantEqual(t, verify(t, e.Record(2)).Error(), "entry 2: only a ballot can be marked as replaced (rule: mark)")
	e.Force(e.CloseOrder(et.Collector))
	wantEqual(t, verify(t, e.Record()).Error(), "entry 6 (close): the close is not signed by this election's board (rule: authority)")
}
