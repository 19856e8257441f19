package board

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"narad/api"
	"narad/ballot"
	"narad/election"
	"narad/internal/board/people"
	"narad/internal/store/database"
	"narad/internal/store/ledger"
	"narad/internal/transport/httpapi"
)

// fromCollector passes on a broken rule, and reports anything else as an outage.
func fromCollector(err error) error {
	if rejection, ok := errors.AsType[*election.Rejection](err); ok && api.Refused(err) {
		return rejection
	}
	return collectorDown(err)
}

func collectorDown(cause error) error {
	return httpapi.Unavailable("the board cannot confirm this with its collector right now; it may or may not have been recorded, and it is safe to send again", cause)
}

// sync copies what the collector's log has and the board's lacks, and returns a
// view that has every entry which the collector held when sync was called.
func (b *Board) sync(ctx context.Context, rules *election.Rules) (*ledger.Log, error) {
	d := b.desk(rules.Reference)
	d.syncing.Lock()
	defer d.syncing.Unlock()
	for goal := ^uint64(0); ; {
		log, err := b.ledger.View(ctx, rules)
		if err != nil || log.State.Size >= goal || log.State.Released() || log.State.Stage == election.Cancelled {
			return log, err
		}
		page, err := b.Collector.Entries(ctx, rules.Reference, log.State.Size)
		if err != nil {
			return nil, collectorDown(err)
		}
		if goal = min(goal, page.Size); goal == log.State.Size {
			return log, nil
		}
		if len(page.Entries) == 0 {
			_, why := b.Collector.Witness(ctx, rules.Reference, log.State.Size)
			return nil, collectorDown(cmp.Or(why, fmt.Errorf("the collector's log has %d entries and the board's has %d", page.Size, log.State.Size)))
		}
		entries, err := b.withWholeMix(ctx, log, page.Entries)
		if err == nil {
			err = b.copyEntries(ctx, log, entries)
		}
		if err != nil {
			if _, broken := errors.AsType[*election.Rejection](err); broken {
				err = collectorDown(fmt.Errorf("the collector's log breaks a rule: %w", err))
			}
			return nil, err
		}
	}
}

// checkedAgainstLog are the kinds whose check reads the stored entries before them.
var checkedAgainstLog = []election.Kind{election.KindRelease, election.KindMix, election.KindOpening, election.KindResult}

// copyEntries checks and appends some of the entries that follow view. A page that starts with
// a mix or an opening must have all of it.
func (b *Board) copyEntries(ctx context.Context, view *ledger.Log, page [][]byte) error {
	var entries []*election.Entry
	for i, data := range page {
		entry, err := view.Rules.ParseEntry(view.State.Size+uint64(i), data)
		if err != nil {
			return err
		}
		if i > 0 && slices.Contains(checkedAgainstLog, entry.Kind) {
			break
		}
		entries = append(entries, entry)
	}
	var counted *ballot.Sum
	var opened []election.Opened
	var err error
	switch entries[0].Kind {
	case election.KindRelease:
		counted = new(ballot.Sum)
		*counted, err = b.sum(view)
	case election.KindMix, election.KindOpening:
		end := slices.IndexFunc(entries, func(e *election.Entry) bool { return !ledger.Unfinished(e) })
		if j := b.desk(view.Rules.Reference).job.Load(); j != nil {
			view.Proving = func(_ election.Kind, _ int, done float64) { j.reach(api.CheckingMix, done) }
		}
		err = proveBundle(view, entries[0].Time, entries[:max(end+1, 1)])
		ctx = context.WithoutCancel(ctx) // a caller who has left must not waste that work
	case election.KindResult:
		_, opened, err = countLog(view, nil)
	}
	if err != nil {
		return err
	}
	if err := b.checkUnrelayed(ctx, view.Rules, entries); err != nil {
		return err
	}
	return b.update(ctx, view.Rules, func(log *ledger.Log) error {
		log.Counted = counted
		entries = slices.DeleteFunc(entries, func(e *election.Entry) bool { return e.Index < log.State.Size })
		for _, entry := range entries {
			err := log.Append(entry)
			if err == nil && entry.Ballot != nil {
				err = people.NoteBallot(ctx, log, entry)
			}
			if err != nil {
				return err
			}
		}
		if _, err := log.Rules.CheckStamps(entries); err != nil {
			return err
		}
		return keepOpened(ctx, log, opened)
	})
}

// checkUnrelayed checks the ballots that the board has no note of having checked.
func (b *Board) checkUnrelayed(ctx context.Context, rules *election.Rules, entries []*election.Entry) error {
	var unknown []*ballot.Ballot
	for _, entry := range entries {
		if entry.Ballot == nil {
			continue
		}
		relayed, err := b.relayed(ctx, rules.Reference, entry.Ballot)
		if err != nil {
			return err
		}
		if !relayed {
			unknown = append(unknown, entry.Ballot)
		}
	}
	return errors.Join(rules.Scheme.CheckValidity(unknown...)...)
}

// relayed reports whether the board has checked a ballot and passed it on.
func (b *Board) relayed(ctx context.Context, reference string, cast *ballot.Ballot) (bool, error) {
	return b.DB.Get(ctx, database.Into{new(int)}, `SELECT 1 FROM envelope_copies WHERE election = $1 AND tracker = $2 LIMIT 1`, reference, cast.Tracker[:])
}

// update changes the log, and the election's stage with it.
func (b *Board) update(ctx context.Context, rules *election.Rules, change func(*ledger.Log) error) error {
	return b.ledger.Update(ctx, rules, func(log *ledger.Log) error {
		before := log.State.Stage
		if err := change(log); err != nil || log.State.Stage == before {
			return err
		}
		return enterStage(ctx, log.Querier, rules.Reference, log.State.Stage)
	})
}

// appendOwn appends an entry after the release, when the log is the board's alone.
// Opened is the answers that go with a result, or nil.
func (b *Board) appendOwn(ctx context.Context, f *file, view *ledger.Log, entry *election.Entry, opened []election.Opened) error {
	if err := b.mayStamp(ctx, view); err != nil {
		return err
	}
	return b.update(ctx, view.Rules, func(log *ledger.Log) error {
		if err := b.stampOnce(log, f, entry); err != nil {
			return err
		}
		return keepOpened(ctx, log, opened)
	})
}

// stampOnce stamps and appends an entry, unless the log has it already.
func (b *Board) stampOnce(log *ledger.Log, f *file, entry *election.Entry) error {
	if row, err := log.Find(ledger.Digest(entry)); row != nil || err != nil {
		return err
	}
	log.Rules.Stamp(entry, log.State, b.Now(), f.key)
	return log.Append(entry)
}
