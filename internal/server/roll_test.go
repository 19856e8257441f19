package server_test

import (
	"net/http"
	"path/filepath"
	"testing"

	"narad/api"
	"narad/election"
	"narad/internal/files/roll"
	"narad/internal/party/registrar"
	"narad/internal/testkit/electiontest"
	"narad/internal/testkit/servertest"
)

func TestAReplacedCredentialNoLongerVotes(t *testing.T) {
	e, ctx := start(t, servertest.Together).Open(club(), 2), t.Context()
	old := e.Next(0, 1)
	e.Voters[0] = value(e.Admin.ReplaceCredential(ctx, api.Person{Email: " Voter0@example.org"}))
	rule(t, e.Cast(old), "revoked")
	e.Vote(2, 2)
	rule(t, errOf(e.Admin.ReplaceCredential(ctx, servertest.Person(0))), "used")
	status(t, errOf(e.Admin.ReplaceCredential(ctx, servertest.Person(7))), http.StatusNotFound)
	equal(t, "totals", e.Count(), []uint64{0, 2, 0})
}

func TestLateVotersJoinWithinTheCapacity(t *testing.T) {
	s, ctx, d := start(t, servertest.Apart), t.Context(), club()
	d.Capacity = 4
	e := s.Open(d, 1)
	e.Vote(1)
	heavy := api.Person{ID: "7", Weight: 3}
	rule(t, errOf(e.Admin.AddVoters(ctx, []api.Person{servertest.Person(1), heavy})), "capacity")
	status(t, errOf(e.Admin.AddVoters(ctx, []api.Person{{Email: e.Voters[0].Email, Weight: 2}})), http.StatusConflict)
	equal(t, "voters", e.Overview().Voters, 1)

	s.Link.Break("/orders", servertest.Fault{DropAnswer: true})
	if _, err := e.Admin.AddVoters(ctx, []api.Person{heavy}); err != nil { // nil if the background work came first
		status(t, err, http.StatusServiceUnavailable)
	}
	s.Link.Mend()
	equal(t, "added", value(e.Admin.AddVoters(ctx, []api.Person{servertest.Person(0), heavy})), api.Added{Known: 2})
	e.ReadVoters()
	equal(t, "the first voter's code", e.Voters[0].Code, "") // it has voted, and was given no second one
	must(t, e.Cast(e.Next(1, 2)))
	equal(t, "totals", e.Count(), []uint64{1, 3, 0})
	says(t, &e.Said, "Changes after the first ballot: 1")
}

func TestAnOfflineRegistrarKeepsCodesAndNamesFromTheServer(t *testing.T) {
	s, ctx, d := start(t, servertest.Together), t.Context(), club()
	path := filepath.Join(t.TempDir(), "registrar.key")
	key := value(registrar.Create(path))
	says(t, errOf(registrar.Create(path)), "left as it is")
	d.Registrar = key.Public().String()
	e := s.Open(d, 0)
	status(t, errOf(e.Admin.AddVoters(ctx, []api.Person{{ID: "1"}})), http.StatusConflict)
	says(t, errOf(value(registrar.Create(path+"2")).Open(ctx, e.Link)), "not the election's registrar")
	forged := election.RollChange{Number: 1, Additions: []election.Addition{{Weight: 1}}}.Sign(e.Link.ID, electiontest.NewKey())
	status(t, e.Public.ChangeRoll(ctx, forged), http.StatusUnprocessableEntity)

	list := []roll.Voter{{Email: "offline@example.org", Weight: 1}, {Name: "Offline Member", Weight: 2}}
	reopen := func() *registrar.Registrar { return value(value(registrar.Load(path)).Open(ctx, e.Link)) }
	issue := func(want api.Added) []api.Voter {
		t.Helper()
		issued, added, err := reopen().Issue(ctx, list)
		must(t, err)
		equal(t, "added", added, want)
		return issued
	}
	first := issue(api.Added{New: 2})
	equal(t, "second issue", issue(api.Added{Known: 2}), first)
	replaced := value(reopen().Replace(ctx, list[1]))
	e.Voters = issue(api.Added{Known: 2})
	equal(t, "credentials", e.Voters, []api.Voter{first[0], replaced})
	rule(t, e.Cast(e.Make(first[1].Code, 1)), "revoked")
	e.Vote(1, 2)
	rule(t, errOf(reopen().Replace(ctx, list[0])), "used")
	equal(t, "files with codes or names", s.FilesWith([]byte(first[0].Code), []byte(first[1].Code), []byte(replaced.Code), []byte(list[0].Email), []byte(list[1].Name)), nil)
	equal(t, "totals", e.Count(), []uint64{1, 2, 0})
}

func TestTheOfflineRegistrarTellsItsProgress(t *testing.T) {
	s, ctx, d := start(t, servertest.Together), t.Context(), electiontest.Definition()
	key := value(registrar.Create(filepath.Join(t.TempDir(), "registrar.key")))
	d.Registrar = key.Public().String()
	e, told := s.Open(d, 0), map[string][2]int{}
	key.Progress = func(phase string, voters int) func(int) {
		return func(done int) { told[phase] = [2]int{done, voters} }
	}
	list := []roll.Voter{{ID: "1", Weight: 1}, {ID: "2", Weight: 1}, {ID: "3", Email: "c@example.org", Weight: 1}}
	for _, voters := range [][]roll.Voter{list[:2], list} {
		_, _, err := value(key.Open(ctx, e.Link)).Issue(ctx, voters)
		must(t, err)
	}
	equal(t, "progress", told, map[string][2]int{"Reading the roll": {2, 2}, "Deriving the codes": {3, 3}, "Putting keys on the roll": {1, 1}})
}
