package trusteeagent_test

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"narad/api"
	"narad/election"
	"narad/internal/party/opening"
	"narad/internal/party/trusteeagent"
	et "narad/internal/testkit/electiontest"
	"narad/internal/testkit/servertest"
	"narad/record"
	"narad/trustee"
)

var must = servertest.Check

func pair() election.Definition {
	d := et.Definition()
	d.Trustees, d.Quorum = []string{"First", "Second"}, 2
	return d
}

func says(t *testing.T, got any, want string) {
	t.Helper()
	text, _ := got.(string)
	if err, ok := got.(error); ok {
		text = err.Error()
	}
	if !strings.Contains(text, want) {
		t.Fatalf("got %v; want %q", got, want)
	}
}

func alarms(t *testing.T, a *trusteeagent.Agent, want string) {
	t.Helper()
	err := a.Run(t.Context())
	if _, ok := errors.AsType[*opening.Alarm](err); !ok {
		t.Fatalf("got %v; want an alarm", err)
	}
	says(t, err, want)
}

// visitor returns a trustee who comes back with a key file, and reaches the board at an address.
func visitor(keyFile, address string) *trusteeagent.Agent {
	return trusteeagent.Unattended(keyFile, api.Link{Board: address})
}

// withoutNote copies a key file to a folder of its own.
func withoutNote(t *testing.T, keyFile string) string {
	path := filepath.Join(t.TempDir(), "copy.key")
	must(t, os.WriteFile(path, et.Must(os.ReadFile(keyFile)), 0o600))
	return path
}

func beside(keyFile, pattern string) []string {
	return et.Must(filepath.Glob(filepath.Join(filepath.Dir(keyFile), pattern)))
}

// reseat gives a seat to a new key under the old name.
func reseat(t *testing.T, e *servertest.Election, number int) {
	overview := et.Must(e.Admin.ReplaceTrustee(t.Context(), number, e.Overview().Ceremony.Trustees[number-1].Name))
	e.Trustees[number-1] = e.NewTrustee(overview.Ceremony.Trustees[number-1].Invitation)
}

func answer(v any) servertest.Fault {
	return servertest.Fault{Alter: func([]byte) []byte { return et.Must(json.Marshal(v)) }}
}

func TestABoardOpensWithKeysOfItsOwn(t *testing.T) {
	s := servertest.Start(t, servertest.Together)
	e := s.Draft(et.Definition(), 2)
	e.Ceremony()
	key, draft := e.Trustees[0].KeyFile, e.Overview().Ceremony
	reseat(t, e, 1)
	alarms(t, visitor(key, s.URL), "now refuses your key")
	e.Open()

	const stolen = "does NOT use your key"
	alarms(t, visitor(key, s.URL), "you confirmed the key ceremony "+draft.Fingerprint)
	alarms(t, visitor(withoutNote(t, key), s.URL), stolen)
	waiter := visitor(key, s.URL)
	waiter.Poll = time.Millisecond
	alarms(t, waiter, stolen)

	refused := servertest.Fault{Status: http.StatusForbidden}
	for name, c := range map[string]struct {
		faults map[string]servertest.Fault
		want   string
	}{
		"refuses the pass":       {map[string]servertest.Fault{"/ceremony": {Status: http.StatusForbidden, Once: true}}, stolen},
		"fails on the pass":      {map[string]servertest.Fault{"/ceremony": {Status: http.StatusBadGateway, Once: true}}, stolen},
		"claims to be a draft":   {map[string]servertest.Fault{"/ceremony": answer(draft)}, "not the one that the manifest describes"},
		"says you have counted":  {map[string]servertest.Fault{e.Link.Reference: answer(api.Status{Stage: election.Closed, DecryptedBy: []int{1}})}, stolen},
		"withholds the ceremony": {map[string]servertest.Fault{"/ceremony": refused}, "withholds its key ceremony"},
		"withholds the manifest": {map[string]servertest.Fault{"/manifest": refused}, "withholds the manifest"},
	} {
		t.Run(name, func(t *testing.T) {
			proxy := servertest.NewProxy(t, s.URL)
			for suffix, fault := range c.faults {
				proxy.Break(suffix, fault)
			}
			alarms(t, visitor(key, proxy.URL), c.want)
		})
	}
	t.Run("hides the opening altogether", func(t *testing.T) {
		proxy, said := servertest.NewProxy(t, s.URL), new(strings.Builder)
		proxy.Break("/manifest", refused)
		proxy.Break("/ceremony", answer(draft))
		a := visitor(key, proxy.URL)
		a.Out = said
		must(t, a.Run(t.Context()))
		says(t, said.String(), "If voters have their invitations already")
		a.Link.ID = e.Link.ID
		alarms(t, a, "shows you none")
	})

	e.Vote(1, 2)
	e.Close()
	alarms(t, visitor(key, s.URL), stolen)
	e.Count()
	alarms(t, visitor(key, s.URL), stolen)
	if len(beside(key, "*.counted")) != 0 {
		t.Error("a stranger's record has used up the key's one release")
	}
}

func TestABoardOpensWithAnotherCeremonyOrManifestThatHoldsTheKey(t *testing.T) {
	s := servertest.Start(t, servertest.Together)
	e := s.Draft(pair(), 2)
	e.Ceremony()
	key, first := e.Trustees[0].KeyFile, e.Overview().Ceremony
	stale := withoutNote(t, key)
	must(t, visitor(stale, s.URL).Run(t.Context()))
	reseat(t, e, 2)
	e.Open()
	says(t, e.Said.String(), "dropped the key ceremony that you confirmed, "+first.Fingerprint)
	says(t, e.Said.String(), `did make new keys: "Second"`)

	// The seat was stolen in the first attempt, and the board opens with that one.
	proxy, m, ceremony := servertest.NewProxy(t, s.URL), *e.Booth.Manifest, et.Must(trustee.ParseCeremony(first.Transcript))
	m.PublicKey, m.CeremonyHash = et.Must(ceremony.Committee()).PublicKey(), ceremony.Hash()
	proxy.Break("/manifest", answer(api.Data{Data: et.Must(m.Marshal())}))
	first.Stage = election.Cancelled
	proxy.Break("/ceremony", answer(first))
	alarms(t, visitor(key, proxy.URL), "an earlier key ceremony")

	for file, want := range map[string]string{key: "uses your key", withoutNote(t, key): "uses your key", stale: "confirmed the ceremony " + e.Verify().Fingerprint + " elsewhere"} {
		a, said := visitor(file, s.URL), new(strings.Builder)
		a.Out, a.UntilOpen, a.Poll = said, true, time.Millisecond
		must(t, a.Run(t.Context()))
		says(t, said.String(), want)
		says(t, said.String(), "Election code: "+e.Link.ID.Code())
	}

	proxy.Mend()
	m = *e.Booth.Manifest
	m.Title = "A twin"
	proxy.Break("/manifest", answer(api.Data{Data: et.Must(m.Marshal())}))
	alarms(t, visitor(key, proxy.URL), "two elections")
	proxy.Break("/manifest", servertest.Fault{Status: http.StatusNotFound})
	alarms(t, visitor(key, proxy.URL), "no longer shows it")

	must(t, os.WriteFile(beside(key, "*.confirmed")[0], []byte("{}"), 0o600))
	says(t, visitor(key, s.URL).Run(t.Context()), "damaged")
}

func TestAnUnattendedTrusteeDoesNotConfirmATakeover(t *testing.T) {
	s, d := servertest.Start(t, servertest.Together), et.Definition()
	d.Trustees, d.Quorum = []string{"First", "Second", "Third"}, 2
	e := s.Draft(d, 2)
	e.Ceremony()
	reseat(t, e, 2)
	reseat(t, e, 3)
	for _, i := range []int{1, 2, 0, 1, 2} {
		must(t, e.Trustees[i].Run(t.Context()))
	}
	a := e.Trustees[0]
	alarms(t, a, "enough new keys")
	a.Fingerprint = election.Hash{}.Code()
	says(t, a.Run(t.Context()), "does NOT match")
	a.Fingerprint = strings.ToLower(e.Overview().Ceremony.Fingerprint)
	must(t, a.Run(t.Context()))
	if e.Overview().Ceremony.Trustees[0].Awaited {
		t.Error("the trustee has not confirmed the fingerprint that they gave")
	}
}

func TestATrusteeKeepsWhatTheBoardCouldWithhold(t *testing.T) {
	s := servertest.Start(t, servertest.Together)
	e := s.Open(et.Definition(), 2)
	e.Vote(1, 2)
	e.Vote(3)
	e.Close()
	proxy, a, code := servertest.NewProxy(t, s.URL), e.Counter(1), e.Verify().ClosingCode()
	a.Link.Board = proxy.URL

	stranger := et.New(t, et.Definition(), 1, 1)
	stranger.Add(stranger.Ballot(0, []int{1}), stranger.Ballot(1, []int{1}))
	stranger.Close()
	proxy.Break("/record", servertest.Fault{Alter: func([]byte) []byte { return stranger.Record() }, Once: true})
	says(t, visitor(a.KeyFile, proxy.URL).Run(t.Context()), "nothing was decrypted")
	a.Ask = func(string) (string, error) { return election.Hash{}.Code(), nil }
	says(t, a.Run(t.Context()), "does NOT match")
	if len(beside(a.KeyFile, "*.counted")) != 0 {
		t.Fatal("a release was noted")
	}

	// The board takes the partial decryption, logs nothing, and cancels.
	a.Ask = func(string) (string, error) { return strings.ReplaceAll(code, "-", " "), nil }
	proxy.Break("/partials", servertest.Fault{DropRequest: true})
	says(t, a.Run(t.Context()), "no answer")
	says(t, e.Said.String(), "Replaced ballots:   1")
	says(t, e.Said.String(), "Closing code:       "+code)
	et.Must(e.Admin.Cancel(t.Context(), "A fault"))
	file := et.Must(record.ParsePartialFile(et.Must(os.ReadFile(beside(a.KeyFile, "*.partial")[0]))))
	says(t, string(et.Must(json.Marshal(et.Must(e.Verify().Combine(file)).Questions[0].Totals))), "[0,1,1]")
}

func TestATrusteeStopsIfTheBoardAnswersAndLogsNothing(t *testing.T) {
	s := servertest.Start(t, servertest.Together)
	e := s.Open(et.Definition(), 2)
	e.Vote(1, 2)
	e.Close()
	proxy, a, rounds := servertest.NewProxy(t, s.URL), e.Counter(1), 0
	a.Link.Board = proxy.URL
	proxy.Break("/partials", servertest.Fault{Status: http.StatusNoContent})
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	a.Progress = func(done, total uint64) {
		if done == total {
			if rounds++; rounds > 3 {
				cancel()
			}
		}
	}
	says(t, a.Run(ctx), "still shows the record from before")
}
