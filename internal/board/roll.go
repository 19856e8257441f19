package board

import (
	"context"
	"errors"
	"net/http"

	"narad/api"
	"narad/election"
	"narad/internal/board/people"
	"narad/internal/store/database"
	"narad/internal/store/ledger"
	"narad/internal/transport/httpapi"
)

// Outreach returns an election's voters with their codes. It checks no account, so
// it is for the mailer and not for requests.
func (b *Board) Outreach(reference string) people.Outreach {
	return people.NewOutreach(b.DB, reference, listed{b, reference})
}

// A listed is an election as its list of voters sees it: a people.Election.
type listed struct {
	board     *Board
	reference string
}

func (l listed) facts(f *file) people.Facts {
	return people.Facts{Stage: f.stage, Manifest: f.manifest, Mixed: f.definition.Mixed(), Offline: f.definition.Registrar != "", OpenRoll: f.definition.SignIn.OpenRoll(), Link: l.board.link(f.reference, f.manifest)}
}

func (l listed) Facts(ctx context.Context) (people.Facts, error) {
	f, err := l.board.file(ctx, l.reference)
	if err != nil {
		return people.Facts{}, err
	}
	return l.facts(f), nil
}

func (l listed) Lock(ctx context.Context, change func(database.Querier, people.Facts) error) error {
	return l.board.edit(ctx, l.reference, func(q database.Querier, f *file) error { return change(q, l.facts(f)) })
}

func (l listed) LockLog(ctx context.Context, change func(database.Querier) error) error {
	_, view, err := l.board.opened(ctx, l.reference)
	if e, ok := errors.AsType[*httpapi.Error](err); ok && e.Status == http.StatusServiceUnavailable {
		return httpapi.Unavailable("the board cannot ask its collector who has voted, so it gives out no code; try again in a while", e.Cause)
	}
	if err != nil {
		return err
	}
	return l.board.ledger.Update(ctx, view.Rules, func(log *ledger.Log) error { return change(log.Querier) })
}

func (l listed) Enrol(ctx context.Context) error {
	f, err := l.board.file(ctx, l.reference)
	if err != nil || f.manifest == nil {
		return err
	}
	f, log, err := l.board.opened(ctx, l.reference)
	if err != nil {
		return err
	}
	return l.board.enrol(ctx, f, log.Rules)
}

// enrol puts every pending credential on the roll.
func (b *Board) enrol(ctx context.Context, f *file, rules *election.Rules) error {
	d := b.desk(f.reference)
	d.enrolling.Lock()
	defer d.enrolling.Unlock()
	pending, err := people.Pending(ctx, b.DB, f.reference)
	if err != nil || pending == 0 {
		return err
	}
	return b.toil(ctx, f.reference, pending, func(j *job) error {
		j.reach(api.Issuing, 0)
		return people.Enrol(ctx, b.DB, rules, roll{b, f, rules, j, pending}, pending)
	})
}

// A roll is an opened election's log with the registrar's key: a people.Roll.
type roll struct {
	board   *Board
	file    *file
	rules   *election.Rules
	job     *job
	pending uint64
}

func (r roll) Sync(ctx context.Context) (*ledger.Log, error) { return r.board.sync(ctx, r.rules) }

func (r roll) Update(ctx context.Context, change func(*ledger.Log) error) error {
	return r.board.ledger.Update(ctx, r.rules, change)
}

func (r roll) Change(ctx context.Context, view *ledger.Log, change election.RollChange) error {
	entry := change.Sign(r.rules.ID, r.file.registrar)
	log, err := r.board.order(ctx, view, entry)
	if err != nil {
		return err
	}
	row, err := log.Find(ledger.Digest(entry))
	if row == nil && err == nil {
		err = collectorDown(errors.New("the collector accepted a roll change and left it out of its log"))
	}
	return err
}

func (r roll) Advance(credentials float64) { r.job.advance(credentials / float64(r.pending)) }

// ChangeRoll commits the body of a roll change that an offline registrar signed.
func (b *Board) ChangeRoll(ctx context.Context, reference string, body []byte) error {
	log, err := b.ledger.Open(ctx, reference)
	if err != nil {
		return err
	}
	entry := &election.Entry{Kind: election.KindRoll, Body: body}
	if _, err := log.Rules.ParseRollChange(entry); err != nil {
		return err
	}
	_, err = b.order(ctx, log, entry)
	return err
}
