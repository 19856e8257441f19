package public

import (
	"context"
	"net/http"
	"time"

	"narad/api"
	"narad/election"
	"narad/internal/web"
)

// minutes are what the report and the result's CSV say besides the result.
type minutes struct {
	Opened   time.Time
	Warnings []string
	Scale    uint64               // what shares were multiplied by, or 0
	Ties     map[int]*api.TieNote // by question, from 1
	// Address is the election's page, and Record that of its record.
	Address, Record string
}

func (p *pages) tieNotes(ctx context.Context, v view) (map[int]*api.TieNote, error) {
	notes, err := p.board.TieNotes(ctx, v.Rules.Reference)
	ties := map[int]*api.TieNote{}
	for _, note := range notes {
		ties[note.Question] = &note
	}
	return ties, err
}

// minutes returns web.ErrNoPage unless there is a result.
func (p *pages) minutes(ctx context.Context, v view) (m minutes, err error) {
	e, s, l := v.Rules, v.State, v.reader
	if s.Stage != election.Published {
		return m, web.ErrNoPage
	}
	site := web.Address(ctx, p.board.URL)
	m.Address, m.Record = site+v.Path, site+api.Prefix+"/elections/"+e.Reference+"/record"
	first, err := v.Lines(0, false)
	if err != nil {
		return m, err
	}
	if m.Opened = first[0].Time; e.Opens.After(m.Opened) {
		m.Opened = e.Opens
	}
	status, err := p.board.Status(ctx, e.Reference)
	if err != nil {
		return m, err
	}
	m.Scale = status.WeightScale
	warn := func(applies bool, text string) {
		if applies {
			m.Warnings = append(m.Warnings, text)
		}
	}
	warn(s.ClosedAt.Before(s.Deadline), l.Text("report.early"))
	warn(v.LateChanges > 0, web.Page{Language: l}.T("public.late_count", "count", v.LateChanges))
	warn(s.Ballots < election.SmallGroup, l.Text("report.few"))
	warn(len(e.Trustees) == 1, l.Text("public.sole_trustee"))
	if c := status.Codes; c != nil {
		warn(c.Seen > 0 || c.Readdressed > 0 || c.Unrecorded, describeCodes(c, status.SignIn != nil, l)+" "+l.Text("public.codes_word"))
	}
	for _, warning := range e.Warnings() {
		m.Warnings = append(m.Warnings, web.Sentence(warning.Text))
	}
	m.Ties, err = p.tieNotes(ctx, v)
	return m, err
}

func (p *pages) report(w http.ResponseWriter, r *http.Request, v view) error {
	m, err := p.minutes(r.Context(), v)
	if err != nil {
		return err
	}
	points, err := p.board.Turnout(r.Context(), v.Rules.Reference)
	if err != nil {
		return err
	}
	seats, err := v.seats()
	if err != nil {
		return err
	}
	say := words{v.reader}
	out := page(r, v.reader.Text("report.title")+": "+v.Rules.Title, struct {
		view
		words
		minutes
		Seats   []seat
		Results []*result
		Chart   web.TurnoutChart
	}{v, say, m, seats, v.results(say), web.ChartTurnout(v.reader, points, v.State.Voters, v.Rules.TimeZone)})
	out.Script = "report.js"
	return p.templates.Render(w, "report", out)
}
