// Package public holds the pages that need no account and no voting code: an
// election's public page, its log and ballots, and the trustees' page.
package public

import (
	"embed"
	"net/http"
	"time"

	"narad/api"
	"narad/election"
	"narad/internal/board"
	"narad/internal/board/mail"
	"narad/internal/locale"
	"narad/internal/web"
	"narad/internal/web/wasm"
)

//go:embed templates static
var files embed.FS

type pages struct {
	board     *board.Board
	templates *web.Templates
	mailer    *mail.Mailer
	origins   *http.CrossOriginProtection
}

// Routes adds the pages to site.
func Routes(site *web.Site, mailer *mail.Mailer) {
	p := &pages{site.Board, site.Load(files), mailer, site.Origins()}
	for path, serve := range map[string]func(http.ResponseWriter, *http.Request, view) error{
		"": p.election, "/log": p.log, "/ballot": p.ballot, "/receipt": p.receipt, "/transaction": p.transaction,
		"/report": p.report, "/result.csv": p.resultCSV, "/result.json": resultJSON, "/answers.csv": answers, "/answers.toml": answers, "/answers.blt": answers,
	} {
		site.Handle("GET /e/{reference}"+path, func(w http.ResponseWriter, r *http.Request) error {
			snapshot, err := p.board.Snapshot(r.Context(), r.PathValue("reference"))
			if err != nil {
				return err
			}
			sendsLinks := func() (bool, error) { return p.mailer.SendsLinks(r.Context(), snapshot) }
			return serve(w, r, view{Snapshot: snapshot, SendsLinks: sendsLinks, Path: "/e/" + snapshot.Rules.Reference, Draft: web.Rehearsed(r.Context()), reader: web.Language(r)})
		})
	}
	site.Handle("GET /e/{reference}/trustee", p.trustee)
	site.Handle("GET /e/{reference}/lost", p.lostLink)
	site.Handle("POST /e/{reference}/lost", p.lostLink)
}

// A view is what every page of an opened election is given.
type view struct {
	*board.Snapshot
	Path string
	// Draft is the reference of the real election, if this is its rehearsal.
	Draft string
	// Typed is the text in the tracker search.
	Typed string
	// SendsLinks reports whether a voter can ask for a lost link.
	SendsLinks func() (bool, error)

	reader locale.Language
}

// At writes a time in the election's zone.
func (v view) At(t time.Time) string { return v.reader.Instant(t, v.Rules.TimeZone) }

// Replaced returns the number of ballots that a later one has replaced.
func (v view) Replaced() uint64 { return v.State.Casts - v.State.Ballots }

// TurnoutNeeded returns the weight that must vote for the result to be binding, or 0.
func (v view) TurnoutNeeded() uint64 { return v.Rules.TurnoutNeeded(v.State.RollWeight) }

func page(r *http.Request, title string, data any) web.Page {
	return web.Page{Title: title, Language: web.Language(r), Query: r.URL.Query(), Script: "public.js", Style: "public.css", Data: data}
}

// phase names the stage as a visitor meets it: the log's stage is still Voting
// before the opening time, and between the deadline and the close.
func (v view) phase(now time.Time) string {
	switch s := v.State; {
	case s.Stage == election.Voting && now.Before(v.Rules.Opens):
		return "scheduled"
	case s.Stage == election.Voting && !s.Deadline.IsZero() && !now.Before(s.Deadline):
		return string(election.Closed)
	default:
		return string(s.Stage)
	}
}

type seat struct {
	Name           string
	Mixed, Counted bool
}

// mixing is how far the count of mixed questions has come. Each step is the collector's mix,
// or a trustee's mix or decryption.
type mixing struct{ Collector, Mixed, Decrypted, Done, Steps int }

func (v view) mixing(decrypted int) *mixing {
	if !v.Rules.Mixed() || v.State.Stage != election.Closed {
		return nil
	}
	mixes := len(v.State.Mixing.Mixes)
	return &mixing{min(mixes, 1), max(mixes-1, 0), decrypted, mixes + decrypted, 1 + 2*v.Rules.Quorum}
}

func (v view) seats() ([]seat, error) {
	partials, err := v.Rules.Partials(v.State)
	seats := make([]seat, len(v.Rules.Trustees))
	for i, name := range v.Rules.Trustees {
		seats[i].Name = name
	}
	for _, partial := range partials {
		seats[partial.Trustee-1].Counted = true
	}
	for _, mix := range v.State.Mixing.Mixes {
		if mix.Trustee > 0 {
			seats[mix.Trustee-1].Mixed = true
		}
	}
	return seats, err
}

func (p *pages) election(w http.ResponseWriter, r *http.Request, v view) error {
	seats, err := v.seats()
	if err != nil {
		return err
	}
	status, err := p.board.Status(r.Context(), v.Rules.Reference)
	if err != nil {
		return err
	}
	ties, err := p.tieNotes(r.Context(), v)
	if err != nil {
		return err
	}
	say := words{web.Language(r)}
	out := page(r, v.Rules.Title, struct {
		view
		words
		Phase   string
		Seats   []seat
		Results []*result
		Steps   *mixing
		Modules []*wasm.Module
		Codes   string
		SignIn  *api.SignInOffer
		Ties    map[int]*api.TieNote
		Scale   uint64
	}{v, say, v.phase(p.board.Now()), seats, v.results(say), v.mixing(len(status.DecryptedBy)), wasm.Modules, describeCodes(status.Codes, status.SignIn != nil, web.Language(r)), status.SignIn, ties, status.WeightScale})
	out.Texts = []string{"public", "result"}
	return p.templates.Render(w, "election", out)
}

// trustee is the same for every reference, so that it shows nothing of a draft.
func (p *pages) trustee(w http.ResponseWriter, _ *http.Request) error {
	return p.templates.Render(w, "trustee", web.Page{Title: "Trustee", Script: "trustee.js", Style: "public.css", Data: wasm.Checker})
}
