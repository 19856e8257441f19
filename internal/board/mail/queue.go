package mail

import (
	"context"
	"crypto/rand"
	"errors"
	"sync"
	"time"

	"narad/internal/store/database"
)

const (
	sendBatch   = 20 // messages under one lease
	maxAttempts = 10

	// These are in seconds.
	leaseLength    = 600
	firstRetry     = 60 // and twice as long after each further attempt
	credentialWait = 5
	heldWait       = 300
	minOutageWait  = 15
	maxOutageWait  = 300
)

// The states of a message.
const (
	queued = "queued"
	sent   = "sent"
	failed = "failed"
)

// A job is a leased row of the queue.
type job struct {
	kind         Kind
	voter, entry uint64
	state        string // "" to drop it
	attempts     int
	due          int64
	detail       string
}

// A lease keeps other replicas off some jobs until leaseLength has passed.
type lease struct {
	reference, token string
	taken            int64
	jobs             []job
}

// dueJobs returns as many of the jobs that are due as may be sent now.
func (m *Mailer) dueJobs(ctx context.Context, q database.Querier, reference string, now int64) (jobs []job, err error) {
	p, err := m.pace(ctx, q, now)
	room := min(sendBatch, m.room(p, now))
	var suspects []job // of a streak; however urgent they go last, or they would keep all others from being tried
	for i := 0; i < len(byUrgency) && len(jobs) < room && err == nil; i++ {
		j := job{kind: byUrgency[i], state: queued}
		err = q.Each(ctx, database.Into{&j.voter, &j.entry, &j.attempts, &j.due, &j.detail}, func() {
			if j.suspect() {
				suspects = append(suspects, j)
			} else {
				jobs = append(jobs, j)
			}
		}, `
			SELECT voter, entry, attempts, due, detail FROM mails WHERE election = $1 AND state = 'queued' AND kind = $2 AND due <= $3
			ORDER BY due, voter, entry LIMIT $4`, reference, j.kind, now, room-len(jobs))
	}
	jobs = append(jobs, suspects...)
	return jobs[:min(len(jobs), max(room, 0))], err
}

// claim leases jobs, and counts them against the rate limit. With none due it writes nothing.
func (m *Mailer) claim(ctx context.Context, reference string) (l lease, err error) {
	l = lease{reference: reference, token: rand.Text(), taken: m.now()}
	if jobs, err := m.dueJobs(ctx, m.db.Querier, reference, l.taken); err != nil || len(jobs) == 0 {
		return l, err
	}
	err = m.db.Update(ctx, func(q database.Querier) error {
		if l.jobs, err = m.dueJobs(ctx, q, reference, l.taken); err != nil {
			return err
		}
		for _, j := range l.jobs {
			err := q.Exec(ctx, `UPDATE mails SET lease = $5, due = $6 WHERE election = $1 AND kind = $2 AND voter = $3 AND entry = $4`,
				reference, j.kind, j.voter, j.entry, l.token, l.taken+leaseLength)
			if err != nil {
				return err
			}
		}
		if err := q.Exec(ctx, `DELETE FROM mail_rate WHERE taken_at <= $1`, l.taken-m.memory()); err != nil {
			return err
		}
		return q.Exec(ctx, `
			INSERT INTO mail_rate (taken_at, messages) VALUES ($1, $2)
			ON CONFLICT (taken_at) DO UPDATE SET messages = mail_rate.messages + excluded.messages`, l.taken, len(l.jobs))
	})
	return l, err
}

// release stores jobs and ends the lease on them. Unless they were offered to the
// server, they go back to the rate limit. It goes on even if ctx is cancelled.
func (m *Mailer) release(ctx context.Context, l lease, offered bool, jobs ...job) error {
	const leased = ` WHERE election = $1 AND kind = $2 AND voter = $3 AND entry = $4 AND lease = $5`
	ctx = context.WithoutCancel(ctx)
	return m.db.Update(ctx, func(q database.Querier) (err error) {
		if offered {
			err = q.Exec(ctx, `UPDATE mail_server SET outage = '' WHERE outage <> ''`)
		} else {
			err = q.Exec(ctx, `UPDATE mail_rate SET messages = messages - $2 WHERE taken_at = $1`, l.taken, len(jobs))
		}
		for i := 0; i < len(jobs) && err == nil; i++ {
			if j := jobs[i]; j.state == "" {
				err = q.Exec(ctx, `DELETE FROM mails`+leased, l.reference, j.kind, j.voter, j.entry, l.token)
			} else {
				err = q.Exec(ctx, `UPDATE mails SET lease = '', state = $6, attempts = $7, due = $8, detail = $9`+leased,
					l.reference, j.kind, j.voter, j.entry, l.token, j.state, j.attempts, j.due, j.detail)
			}
		}
		return err
	})
}

// keep renews a lease until stop is called, since the server may take longer over one message
// than a lease lasts, and another replica would then send it too.
func (m *Mailer) keep(ctx context.Context, l lease) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	var renewing sync.WaitGroup
	renewing.Go(func() {
		for ticks := time.Tick(m.renewal); ; {
			select {
			case <-ctx.Done():
				return
			case <-ticks: // a failure is made up for by the next
				_ = m.db.Write(ctx, `UPDATE mails SET due = $3 WHERE election = $1 AND state = 'queued' AND lease = $2`, l.reference, l.token, m.now()+leaseLength)
			}
		}
	})
	return func() { cancel(); renewing.Wait() }
}

// sendBatch sends one lease of an election's mail, and reports whether there was any.
func (m *Mailer) sendBatch(ctx context.Context, reference string) (bool, error) {
	l, err := m.claim(ctx, reference)
	if err != nil || len(l.jobs) == 0 {
		return false, err
	}
	defer m.keep(ctx, l)()
	var unsent []job
	var down bool
	for _, j := range l.jobs {
		offered := false
		// Behind a slow server, the rest goes back for any replica to send.
		if err == nil && !down && ctx.Err() == nil && m.now() < l.taken+leaseLength/4 {
			offered, down, err = m.attempt(ctx, reference, &j)
		}
		if offered {
			err = m.release(ctx, l, true, j)
		} else {
			unsent = append(unsent, j)
		}
	}
	if len(unsent) > 0 {
		err = errors.Join(err, m.release(ctx, l, false, unsent...))
	}
	return true, err
}

// attempt sends, drops or postpones a job, and notes the outcome in it. It reports
// whether the server answered for the message, or else is down.
func (m *Mailer) attempt(ctx context.Context, reference string, j *job) (offered, down bool, err error) {
	to, letter, err := m.prepare(ctx, reference, j)
	if err != nil || to == "" {
		return false, false, err
	}
	v, err := m.reconsider(ctx, reference, to, *j, m.relay.send(ctx, to, letter, m.board.Now()))
	if err == nil && v.outcome == throttled {
		err = m.slowDown(ctx)
	}
	if v.outcome >= outage || err != nil {
		if j.due = m.now(); v.vague { // behind the others, in case this message is the cause
			j.due, j.detail = j.due+1, v.reason
		}
		return false, true, errors.Join(err, m.noteOutage(ctx, v.reason))
	}
	again := j.detail == v.reason
	j.attempts, j.detail = j.attempts+1, v.reason
	switch {
	case v.outcome == accepted:
		j.state = sent
	case v.outcome == unanswered && again: // a third copy would do no better
		j.state = failed
	case v.outcome == refused:
		j.state = failed
	case j.attempts >= maxAttempts:
		j.state, j.detail = failed, v.reason+" Narad has stopped trying."
	default:
		j.due = m.now() + firstRetry<<(j.attempts-1)
	}
	return true, false, nil
}

// noteOutage pauses all mail for as long as the outage has lasted, within limits.
func (m *Mailer) noteOutage(ctx context.Context, reason string) error {
	var known string
	var since int64
	if _, err := m.db.Get(ctx, database.Into{&known, &since}, `SELECT outage, outage_since FROM mail_server`); err != nil {
		return err
	}
	now := m.now()
	if known == "" {
		since = now
	}
	if known != reason {
		m.board.Log.Warn("the mail server is unavailable; mail waits", "reason", reason)
	}
	return m.db.Write(ctx, `UPDATE mail_server SET outage = $1, outage_since = $2, retry_at = $3`,
		reason, since, now+min(max(now-since, minOutageWait), maxOutageWait))
}
