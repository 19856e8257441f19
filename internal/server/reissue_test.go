package server_test

import (
	"os"
	"path/filepath"
	"testing"

	"narad/api"
	"narad/internal/files/roll"
	"narad/internal/party/registrar"
	"narad/internal/testkit/servertest"
)

func TestAnOfflineRegistrarGivesACorrectedVoterNoSecondCredential(t *testing.T) {
	s, ctx, d := start(t, servertest.Together), t.Context(), club()
	key := value(registrar.Create(filepath.Join(t.TempDir(), "registrar.key")))
	d.Registrar = key.Public().String()
	r := value(key.Open(ctx, s.Open(d, 0).Link))
	earlier := []roll.Voter{{ID: "1", Email: "home@example.org", Weight: 1}, {ID: "2", Email: "home@example.org", Weight: 1}}
	corrected := []roll.Voter{earlier[0], {ID: "2", Email: "work@example.org", Weight: 1}}
	issue := func(list []roll.Voter, want api.Added) string {
		t.Helper()
		issued, added, err := r.Issue(ctx, list)
		must(t, err)
		equal(t, "added", added, want)
		return issued[1].Code
	}
	refuse := func(text string) {
		t.Helper()
		_, _, err := r.Issue(ctx, corrected)
		says(t, err, text)
	}
	code := issue(earlier, api.Added{New: 2})
	must(t, os.Remove(r.ListPath()))
	refuse("could get a second credential")
	issue(earlier, api.Added{Known: 2})
	refuse("add --yes to confirm")
	r.Confirmed = true
	equal(t, "the code stays", issue(corrected, api.Added{Known: 2}) == code, true)
}

func TestAnOfflineRegistrarGivesAUsedCodeToNoNewAddress(t *testing.T) {
	s, ctx, d := start(t, servertest.Together), t.Context(), club()
	key := value(registrar.Create(filepath.Join(t.TempDir(), "registrar.key")))
	d.Registrar = key.Public().String()
	e := s.Open(d, 0)
	list := []roll.Voter{{ID: "1", Email: "a@example.org", Weight: 1}, {ID: "2", Email: "b@example.org", Weight: 1}, {ID: "3", Email: "c@example.org", Weight: 1}}
	issue := func(confirmed bool) []api.Voter {
		r := value(key.Open(ctx, e.Link))
		r.Confirmed = confirmed
		issued, _, err := r.Issue(ctx, list)
		must(t, err)
		return issued
	}
	e.Voters = issue(false)
	e.Vote(1, 1)
	list[1].Email, list[2].Email = "d@example.org", "e@example.org"
	for _, confirmed := range []bool{true, false} { // the second time, the new addresses are the listed ones
		issued := issue(confirmed)
		equal(t, "the same address", issued[0], e.Voters[0])
		equal(t, "a used code", issued[1], api.Voter{Person: api.Person{ID: "2", Email: "d@example.org", Weight: 1}, Voted: true})
		equal(t, "an unused code", issued[2].Code, e.Voters[2].Code)
	}
}
