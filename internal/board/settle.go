package board

import (
	"context"
	"errors"
	"net/http"
	"sync"
	"time"

	"narad/api"
	"narad/election"
	"narad/internal/store/database"
	"narad/internal/store/ledger"
	"narad/internal/transport/httpapi"
)

// Run does what falls due until ctx ends: it closes elections at their deadlines,
// and finishes whatever a crash or an outage interrupted. All of that follows from
// the stored state, so nothing needs to be queued.
func (b *Board) Run(ctx context.Context, every time.Duration) {
	var running sync.WaitGroup
	defer running.Wait()
	var busy, complaints sync.Map // by reference
	for ticks := time.Tick(every); ; {
		var references []string
		var reference string
		err := b.DB.Each(ctx, database.Into{&reference}, func() { references = append(references, reference) },
			`SELECT reference FROM elections WHERE settled = FALSE`)
		if err != nil && ctx.Err() == nil {
			b.Log.Error("listing open elections failed", "error", err)
		}
		for _, reference := range references {
			if _, taken := busy.LoadOrStore(reference, true); taken {
				continue
			}
			running.Go(func() {
				defer busy.Delete(reference)
				if err := b.settle(ctx, reference); err == nil || ctx.Err() != nil {
					complaints.Delete(reference)
				} else if last, _ := complaints.Swap(reference, err.Error()); last != err.Error() {
					b.Log.Warn("an election is held up; the board keeps trying", "election", reference, "error", err)
				}
			})
		}
		select {
		case <-ctx.Done():
			return
		case <-ticks:
		}
	}
}

// settle takes an opened election as far as it can go now.
func (b *Board) settle(ctx context.Context, reference string) error {
	d := b.desk(reference)
	d.settling.Lock()
	defer d.settling.Unlock()
	err := b.advance(ctx, reference)
	d.trouble.Store(troubleOf(err))
	return err
}

// troubleOf returns what anyone may be told of a failure that waits for an operator.
// An outage passes by itself, and gives nil.
func troubleOf(err error) *string {
	if e, ok := errors.AsType[*httpapi.Error](err); ok && e.Cause != nil {
		err = e.Cause
	}
	if e, ok := errors.AsType[*api.Error](err); errors.Is(err, errHeld) || (ok && e.Status == http.StatusConflict) {
		return new("the election is on hold: " + err.Error())
	}
	return nil
}

func (b *Board) advance(ctx context.Context, reference string) error {
	now := b.Now() // before the log is read, or a last-moment extension could be missed
	f, err := b.file(ctx, reference)
	if err == nil {
		err = b.scrubEnded(ctx, f)
	}
	if err != nil {
		return err
	}
	log, err := b.follow(ctx, f)
	if err == nil {
		err = b.catchUp(ctx, log)
	}
	if err == nil && f.unlogged(log.State.Stage) {
		log, err = b.logCancellation(ctx, f, log, f.ending)
	}
	if err != nil {
		return err
	}
	if s := log.State; s.Stage == election.Voting {
		if s.Deadline.IsZero() || now.Before(s.Deadline) {
			return b.enrol(ctx, f, log.Rules)
		}
		if log, err = b.order(ctx, log, log.Rules.CloseOrder(f.key)); err != nil {
			return err
		}
	}
	if log.State.Stage == election.Closed && !log.State.Released() {
		// The erased credentials must not wait for a release that is held up.
		scrubbed := b.DB.Scrub(ctx)
		if log, err = b.release(ctx, f, log); err != nil {
			return errors.Join(err, scrubbed)
		}
	}
	if !log.State.Released() && log.State.Stage != election.Cancelled {
		return collectorDown(errors.New("the collector accepted the close or the release and left it out of its log"))
	}
	if log.State.Stage == election.Closed && len(log.State.Partials) >= log.Rules.Quorum {
		if err := b.publish(ctx, f, log); err != nil {
			return err
		}
	}
	return b.tidy(ctx, f, log)
}

// release fetches the release of a closed election, or cancels it if too few voted.
func (b *Board) release(ctx context.Context, f *file, log *ledger.Log) (*ledger.Log, error) {
	if low, ok := errors.AsType[*election.Rejection](log.Rules.CheckTurnout(log.State)); ok {
		return b.order(ctx, log, log.Rules.CancelOrder(low.Reason, f.key))
	}
	rules := log.Rules
	err := b.toil(ctx, f.reference, log.State.Ballots, func(j *job) (err error) {
		if log, err = b.ledger.View(ctx, rules); err != nil || log.State.Released() { // by another replica
			return err
		}
		j.reach(api.MixingBallots, 0)
		if log, err = b.fetchMix(ctx, log); err != nil {
			return err
		}
		j.reach(api.Releasing, 0)
		defer b.startTally(ctx, rules)()
		if err := b.Collector.Release(ctx, f.reference); err != nil {
			return fromCollector(err)
		}
		log, err = b.sync(ctx, rules)
		return err
	})
	return log, err
}

// publish appends the result. One that does not prove itself is never published.
func (b *Board) publish(ctx context.Context, f *file, log *ledger.Log) error {
	var entry *election.Entry
	var opened []election.Opened
	err := b.toil(ctx, f.reference, 0, func(j *job) (err error) {
		j.reach(api.OpeningAnswers, 0)
		entry, opened, err = countLog(log, func(done float64) { j.reach(api.OpeningAnswers, done) })
		return err
	})
	if rejection, ok := errors.AsType[*election.Rejection](err); ok {
		return b.DB.Write(ctx, `UPDATE elections SET problem = $2 WHERE reference = $1`, f.reference, rejection.Reason)
	}
	if err != nil {
		return err
	}
	return b.appendOwn(ctx, f, log, entry, opened)
}

// tidy makes sure that an election's envelopes are gone from both services once it
// is released or cancelled, and marks it as settled.
func (b *Board) tidy(ctx context.Context, f *file, log *ledger.Log) error {
	copies, err := b.DB.Get(ctx, database.Into{new(int)}, `SELECT 1 FROM envelope_copies WHERE election = $1 LIMIT 1`, f.reference)
	if err != nil {
		return err
	}
	copies = copies || f.ending != "" // End did not wait for the collector
	// The collector erases before it answers, but may have crashed in between.
	if copies && log.State.Released() {
		err = b.Collector.Release(ctx, f.reference)
	} else if copies {
		_, err = b.order(ctx, log, log.Rules.CancelOrder(log.State.Reason, f.key))
	}
	if err != nil {
		return collectorDown(err)
	}
	err = b.toil(ctx, f.reference, 0, func(j *job) error {
		j.reach(api.Erasing, 0)
		if err := b.eraseCopies(ctx, f.reference, log.State.Ballots, func(done float64) { j.reach(api.Erasing, done) }); err != nil {
			return err
		}
		return b.DB.Scrub(ctx)
	})
	if err != nil {
		return err
	}
	// The collector hears how far the log has come. An election on hold stays unsettled.
	last, err := b.ledger.View(ctx, log.Rules)
	if err == nil {
		err = b.mayStamp(ctx, last)
	}
	if err != nil {
		return err
	}
	return b.ledger.Update(ctx, log.Rules, func(now *ledger.Log) error {
		if now.State.Stage == election.Closed && len(now.State.Partials) != len(log.State.Partials) {
			return nil // a partial decryption has come in meanwhile
		}
		return now.Querier.Exec(ctx, `UPDATE elections SET settled = TRUE WHERE reference = $1 AND ending = $2`, f.reference, f.ending)
	})
}

// Decrypt appends a trustee's partial decryption, and publishes the result once
// there is a quorum. A wrong one is refused, and noted against its trustee.
func (b *Board) Decrypt(ctx context.Context, reference string, partial []byte) error {
	log, err := b.ledger.Open(ctx, reference)
	if err != nil {
		return err
	}
	f, err := b.file(ctx, reference)
	if err == nil {
		err = b.mayStamp(ctx, log)
	}
	if err != nil {
		return err
	}
	entry := &election.Entry{Kind: election.KindPartial, Body: partial}
	err = b.unlessEnded(ctx, log.Rules, func(log *ledger.Log) error {
		if err := b.stampOnce(log, f, entry); err != nil {
			return err
		}
		return log.Querier.Exec(ctx, `UPDATE elections SET settled = FALSE WHERE reference = $1`, reference)
	})
	if err != nil {
		return b.blame(ctx, reference, err)
	}
	return b.settle(ctx, reference)
}
