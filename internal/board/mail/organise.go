package mail

import (
	"context"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"narad/api"
	"narad/election"
	"narad/internal/board"
	"narad/internal/locale"
	"narad/internal/store/database"
	"narad/internal/transport/httpapi"
)

const (
	maxMessage     = 2000 // characters
	reminderPause  = 3600 // seconds between rounds of reminders
	failuresListed = 50   // of each kind
)

var errNoMail = httpapi.Conflict("this server has no mail set up; pass the links on yourself: print slips, or download the mail-merge file")

func (w Wording) check() error {
	switch {
	case !slices.Contains(locale.Languages, w.Language):
		return httpapi.Invalid("choose one of the languages in the list")
	case utf8.RuneCountInString(w.Message) > maxMessage:
		return httpapi.Invalid("your message is too long; shorten it to %d characters", maxMessage)
	case !utf8.ValidString(w.Message) || strings.ContainsFunc(w.Message, func(r rune) bool { return unicode.IsControl(r) && r != '\n' && r != '\t' }):
		return httpapi.Invalid("your message holds a control character; retype it")
	}
	return nil
}

// voting returns an election whose voters can be written to.
func (m *Mailer) voting(ctx context.Context, e *board.Managed) (*board.Snapshot, error) {
	o, err := e.Overview(ctx)
	switch {
	case err != nil:
		return nil, err
	case !m.Enabled():
		return nil, errNoMail
	case o.Definition.Registrar != "":
		return nil, httpapi.Conflict("this election's registrar issues and sends the voting links")
	case o.Stage != election.Voting:
		return nil, httpapi.Conflict("voting is not open, so nothing was sent")
	}
	return m.board.Snapshot(ctx, e.Reference)
}

// Preview returns the invitation to a voter who does not exist.
func (m *Mailer) Preview(ctx context.Context, e *board.Managed, w Wording) (Letter, error) {
	s, err := m.voting(ctx, e)
	if err == nil {
		err = w.check()
	}
	if err != nil {
		return Letter{}, err
	}
	g, _, err := m.mailing(ctx, e.Reference)
	return m.specimen(s, g, w).call(Invitation), err
}

// Start invites every voter who has an address, and any who are added later. Once
// invitations have been started it does nothing.
func (m *Mailer) Start(ctx context.Context, e *board.Managed, w Wording) error {
	if _, err := m.Preview(ctx, e, w); err != nil {
		return err
	}
	defer m.nudge()
	err := m.db.Write(ctx, `
		INSERT INTO mailings (election, started, language, message) VALUES ($1, TRUE, $2, $3)
		ON CONFLICT (election) DO UPDATE SET started = TRUE, language = $2, message = $3 WHERE NOT mailings.started`,
		e.Reference, string(w.Language), w.Message)
	if err != nil {
		return err
	}
	g, _, err := m.mailing(ctx, e.Reference)
	if err == nil && !g.atStart { // so that the organiser sees the first batch at once
		_, err = m.feedInvitations(ctx, mailing{reference: e.Reference})
	}
	return err
}

// Remind writes again to those who were sent an invitation and have not voted.
func (m *Mailer) Remind(ctx context.Context, e *board.Managed) error {
	if _, err := m.voting(ctx, e); err != nil {
		return err
	}
	defer m.nudge()
	return m.db.Update(ctx, func(q database.Querier) error {
		n, err := q.Count(ctx, beginRound, e.Reference, m.now(), m.now()-reminderPause)
		if err == nil && n == 0 {
			err = httpapi.Conflict("reminders can be sent once an hour, after the invitations; no more were sent")
		}
		return err
	})
}

// Resend queues a voter's invitation again. It does nothing unless invitations
// have been started.
func (m *Mailer) Resend(ctx context.Context, e *board.Managed, number uint64) error {
	g, _, err := m.mailing(ctx, e.Reference)
	if err != nil || !g.started {
		return err
	}
	voter, err := m.board.Outreach(e.Reference).Contact(ctx, number)
	if err != nil {
		return err
	}
	if voter.Withdrawn {
		return httpapi.Conflict("this voter's link was withdrawn, so there is none to send")
	}
	if voter.Voted && voter.Code == "" {
		return httpapi.Conflict("this voter has voted, and their link cannot be sent again: it votes only once, or their address or ID has changed")
	}
	if voter.Email == "" { // what was sent went to an address that is no longer theirs
		return m.db.Write(ctx, `DELETE FROM mails WHERE election = $1 AND kind = $2 AND voter = $3`, e.Reference, Invitation, voter.Number)
	}
	return m.requeue(ctx, e, `
		INSERT INTO mails (election, kind, voter, entry) VALUES ($1, $2, $3, 0)
		ON CONFLICT (election, kind, voter, entry) DO UPDATE SET `+afresh, Invitation, voter.Number)
}

// Retry queues every failed message again, and ends the wait after an outage.
func (m *Mailer) Retry(ctx context.Context, e *board.Managed) error {
	if err := m.db.Write(ctx, `UPDATE mail_server SET retry_at = 0`); err != nil {
		return err
	}
	return m.requeue(ctx, e, `UPDATE mails SET `+afresh+` WHERE election = $1 AND state = 'failed'`)
}

func (m *Mailer) requeue(ctx context.Context, e *board.Managed, query string, args ...any) error {
	defer m.nudge()
	return m.db.Update(ctx, func(q database.Querier) error {
		if err := q.Exec(ctx, `UPDATE mailings SET finished = FALSE WHERE election = $1`, e.Reference); err != nil {
			return err
		}
		return q.Exec(ctx, query, append([]any{e.Reference}, args...)...)
	})
}

// Status is what became of a voter's invitation.
type Status struct {
	State  string // "queued", "sent" or "failed"
	Detail string // why the last attempt failed
}

// Statuses returns the status of each of the voters who has one.
func (m *Mailer) Statuses(ctx context.Context, e *board.Managed, numbers []uint64) (map[uint64]Status, error) {
	statuses := map[uint64]Status{}
	for _, number := range numbers {
		var s Status
		err := m.db.Each(ctx, database.Into{&s.State, &s.Detail}, func() { statuses[number] = s },
			`SELECT state, detail FROM mails WHERE election = $1 AND kind = $2 AND voter = $3 AND entry = 0`, e.Reference, Invitation, min(number, 1<<62))
		if err != nil {
			return nil, err
		}
	}
	return statuses, nil
}

// Counts says how many messages of a kind are in each state.
type Counts struct{ Queued, Sent, Failed uint64 }

// A Failure is a message that was given up.
type Failure struct {
	Kind          Kind
	Voter         uint64
	Email, Reason string
}

// A Report is the state of an election's mail.
type Report struct {
	Wording
	Started                                   bool
	Invitations, Reminders, Receipts, Notices Counts
	LostLinks, Trustees, Results, Tests       Counts
	// Failures holds the first few of each kind.
	Failures []Failure
	// RemindedAt is zero before the first reminders.
	RemindedAt time.Time
	CanRemind  bool
	// Outage says what keeps this election's waiting mail from going out.
	Outage      string
	OutageSince time.Time
	// Late warns that the invitations cannot all leave well before the deadline.
	Late string
}

// Total returns the counts of all kinds together.
func (r Report) Total() (total Counts) {
	for _, c := range []Counts{r.Invitations, r.Reminders, r.Receipts, r.Notices, r.LostLinks, r.Trustees, r.Results, r.Tests} {
		total = Counts{total.Queued + c.Queued, total.Sent + c.Sent, total.Failed + c.Failed}
	}
	return total
}

// Report returns the state of an election's mail.
func (m *Mailer) Report(ctx context.Context, e *board.Managed) (Report, error) {
	g, _, err := m.mailing(ctx, e.Reference)
	if err != nil {
		return Report{}, err
	}
	r := Report{Wording: g.Wording, Started: g.started, CanRemind: g.started && m.now() >= g.remindedAt+reminderPause}
	if g.remindedAt != 0 {
		r.RemindedAt = time.Unix(g.remindedAt, 0)
	}
	var kind Kind
	var state string
	var n uint64
	err = m.db.Each(ctx, database.Into{&state, &kind, &n}, func() {
		c := [kinds]*Counts{&r.Receipts, &r.Invitations, &r.Reminders, &r.Notices, &r.LostLinks, &r.Trustees, &r.Results, &r.Tests}[kind]
		*map[string]*uint64{queued: &c.Queued, sent: &c.Sent, failed: &c.Failed}[state] = n
	}, `SELECT state, kind, COUNT(*) FROM mails WHERE election = $1 AND state > '' GROUP BY state, kind`, e.Reference)
	if err == nil && r.Trustees.Queued > 0 {
		r.Trustees.Queued, err = m.waitingTurns(ctx, e.Reference)
	}
	if err == nil && r.Total().Queued > 0 {
		var since int64
		_, err = m.db.Get(ctx, database.Into{&r.Outage, &since}, `SELECT outage, outage_since FROM mail_server`)
		r.OutageSince = time.Unix(since, 0)
	}
	if err == nil {
		r.Failures, err = m.failures(ctx, e.Reference)
	}
	if err != nil || !m.Enabled() {
		return r, err
	}
	err = m.forecast(ctx, e, g, &r)
	return r, err
}

func (m *Mailer) failures(ctx context.Context, reference string) (list []Failure, err error) {
	var jobs []job
	for _, kind := range []Kind{Invitation, Reminder, Receipt, Notice, LostLink, Trustee, Result, Test} {
		j := job{kind: kind}
		err := m.db.Each(ctx, database.Into{&j.voter, &j.entry, &j.detail}, func() { jobs = append(jobs, j) },
			`SELECT voter, entry, detail FROM mails WHERE election = $1 AND state = 'failed' AND kind = $2 ORDER BY due, voter LIMIT $3`, reference, kind, failuresListed)
		if err != nil {
			return nil, err
		}
	}
	for _, j := range jobs {
		voter, _, err := m.addressee(ctx, reference, j)
		if err != nil {
			return nil, err
		}
		list = append(list, Failure{j.kind, j.voter, voter.Email, j.detail})
	}
	return list, nil
}

// State returns an election's mail as the API shows it.
func (m *Mailer) State(ctx context.Context, e *board.Managed) (api.Mail, error) {
	r, err := m.Report(ctx, e)
	total := r.Total()
	state := api.Mail{Enabled: m.Enabled(), Started: r.Started, Queued: total.Queued, Sent: total.Sent, Failed: total.Failed, Outage: r.Outage, Late: r.Late}
	if err == nil {
		state.Settings, err = m.Settings(ctx, e)
	}
	if err == nil {
		state.Trustees, err = m.Trustees(ctx, e)
	}
	return state, err
}
