package people

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"narad/election"
	"narad/internal/pubkeys"
	"narad/internal/store/database"
	"narad/internal/store/ledger"
)

// roundSize is about how many credentials Enrol holds in memory. Within a round, keys go to the
// roll in their own order and codes are handed out in the order of their rows, so that no
// transaction writes all over a table.
var roundSize uint64 = 250_000

// The shares of a credential's work that are done when its key is derived, logged and handed out.
const derivedShare, loggedShare, handedShare = 0.15, 0.45, 0.4

// A pending is a credential that has been drawn and stored, and may not be on the roll yet.
type pending struct {
	number, weight uint64
	code           string
	key            election.Hash
	old            []byte // the public key that it replaces, or nil
	enrolled       bool   // the log is known to have key
}

// A Roll is an opened election's log, as its registrar uses it.
type Roll interface {
	// Sync returns a view that has every entry which was committed before the call.
	Sync(ctx context.Context) (*ledger.Log, error)
	// Update runs change in a transaction, during which the log stands still.
	Update(ctx context.Context, change func(*ledger.Log) error) error
	// Change signs and commits a change that follows view, and returns nil once the board's
	// own log has it. After an error other than an *election.Rejection, it may have been committed.
	Change(ctx context.Context, view *ledger.Log, change election.RollChange) error
	// Advance is told of work done, in credentials.
	Advance(credentials float64)
}

// Enrol is the board as registrar: it puts every pending credential on the roll. Expected is
// about how many there are. A code is stored before its key is sent and handed out only once
// the key is in the log, so a crash at any point loses none.
//
// Rounds are split by their random codes and roll changes by their keys, so neither says
// anything about whose they are.
func Enrol(ctx context.Context, db *database.DB, rules *election.Rules, roll Roll, expected uint64) error {
	const letters = uint64(len(pubkeys.Alphabet))
	rounds := min(letters, (expected+roundSize-1)/roundSize)
	e := &enrolment{roll: roll}
	for round := uint64(1); ; {
		var below string
		if round < rounds {
			below = pubkeys.Alphabet[round*letters/rounds:][:1]
		}
		waiting, err := readPending(ctx, db, rules.Reference, below)
		if err != nil || (len(waiting) == 0 && below == "") {
			return err
		}
		if len(waiting) == 0 {
			round++
			continue
		}
		if err := e.derive(rules.ID, waiting); err != nil {
			return err
		}
		// What reached the log is handed out, whatever became of the rest.
		logged := e.log(ctx, waiting)
		if err := cmp.Or(e.handOut(ctx, waiting), logged); err != nil {
			return err
		}
	}
}

// Pending returns how many credentials Enrol has yet to put on the roll.
func Pending(ctx context.Context, db *database.DB, reference string) (n uint64, err error) {
	_, err = db.Get(ctx, database.Into{&n}, `SELECT COUNT(*) FROM people WHERE election = $1 AND next_code IS NOT NULL`, reference)
	return n, err
}

// readPending returns the pending credentials in the order of their rows: all, or those whose
// codes come before a letter.
func readPending(ctx context.Context, db *database.DB, reference, below string) (waiting []*pending, err error) {
	var p pending
	err = db.Each(ctx, database.Into{&p.number, &p.weight, &p.code, &p.old}, func() { waiting = append(waiting, new(p)) }, `
		SELECT number, weight, next_code, public_key FROM people WHERE election = $1 AND next_code IS NOT NULL
		AND ($2 = '' OR next_code < $2)`, reference, below)
	slices.SortFunc(waiting, func(a, b *pending) int { return cmp.Compare(a.number, b.number) })
	return waiting, err
}

// An enrolment is one call of Enrol.
type enrolment struct {
	roll      Roll
	last      uint32 // the number of the change that was tried last
	conflicts int    // how often that was refused
}

func (e *enrolment) derive(id election.Hash, waiting []*pending) (err error) {
	for chunk := range slices.Chunk(waiting, election.MaxRollChange) {
		secrets := make([]pubkeys.Secret, len(chunk))
		for i, p := range chunk {
			if secrets[i], err = pubkeys.SecretOf(p.code); err != nil {
				return err
			}
		}
		keys, err := pubkeys.Derive(id, secrets)
		if err != nil {
			return err
		}
		for i, p := range chunk {
			p.key = keys[i]
		}
		e.roll.Advance(derivedShare * float64(len(chunk)))
	}
	return nil
}

// log puts keys on the roll, and marks those that are. It stops early if the pending
// credentials must be read again.
func (e *enrolment) log(ctx context.Context, waiting []*pending) error {
	waiting = slices.Clone(waiting)
	slices.SortFunc(waiting, func(a, b *pending) int { return election.CompareKeys(a.key, b.key) })
	for chunk := range slices.Chunk(waiting, election.MaxRollChange) {
		view, err := e.roll.Sync(ctx)
		if err != nil {
			return err
		}
		change, sent, err := e.prepare(ctx, view, chunk)
		if err == nil && len(sent) > 0 {
			if change.Number != e.last { // the roll has moved on, perhaps through another replica
				e.last, e.conflicts = change.Number, 0
			}
			err = e.roll.Change(ctx, view, change)
		}
		// Another change came first, or a voter used the credential: look again.
		if r, ok := errors.AsType[*election.Rejection](err); ok && (r.Rule == "sequence" || r.Rule == "used") && e.conflicts < 10 {
			e.conflicts++
			return nil
		} else if err != nil {
			return err
		}
		for _, p := range sent {
			p.enrolled = true
		}
		e.roll.Advance(loggedShare * float64(len(chunk)))
	}
	return nil
}

// prepare marks the credentials that the log has, gives up those that would replace a used one,
// and returns the rest with the change that they need.
func (e *enrolment) prepare(ctx context.Context, view *ledger.Log, waiting []*pending) (change election.RollChange, sent []*pending, err error) {
	// A change made since the view was taken leaves this number stale, and the collector refuses it.
	change.Number = view.State.RollChanges + 1
	keys := make([]election.Hash, len(waiting))
	for i, p := range waiting {
		keys[i] = p.key
	}
	err = e.roll.Update(ctx, func(log *ledger.Log) error {
		enrolled, err := log.OnRoll(keys)
		for i := 0; i < len(waiting) && err == nil; i++ {
			p := waiting[i]
			if p.enrolled = enrolled[p.key]; p.enrolled {
				continue
			}
			if p.old == nil {
				change.Additions, sent = append(change.Additions, election.Addition{Key: p.key, Weight: p.weight}), append(sent, p)
				continue
			}
			var old election.Voter
			if old, _, err = log.Voter(election.Hash(p.old)); err == nil && (old.Sequence > 0 || old.Revoked) { // a restored list may not know that it was replaced
				err = log.Querier.Exec(ctx, `UPDATE people SET next_code = NULL WHERE election = $1 AND number = $2 AND next_code = $3`, log.Rules.Reference, p.number, p.code)
			} else {
				change.Replacements, sent = append(change.Replacements, election.Replacement{Old: old.Key, New: p.key}), append(sent, p)
			}
		}
		return err
	})
	return change, sent, err
}

const handOut = `UPDATE people SET code = next_code, next_code = NULL, public_key = $4 WHERE election = $1 AND number = $2 AND next_code = $3`

// handOut gives the enrolled credentials to their voters.
func (e *enrolment) handOut(ctx context.Context, waiting []*pending) error {
	waiting = slices.DeleteFunc(waiting, func(p *pending) bool { return !p.enrolled })
	for chunk := range slices.Chunk(waiting, election.MaxRollChange) {
		err := e.roll.Update(ctx, func(log *ledger.Log) error {
			var first [][]any
			for _, p := range chunk {
				if p.old == nil {
					first = append(first, []any{p.number, p.code, p.key[:]})
				} else if err := p.replace(ctx, log); err != nil {
					return err
				}
			}
			return log.Querier.ExecRows(ctx, handOut, log.Rules.Reference, first)
		})
		if err != nil {
			return err
		}
		e.roll.Advance(handedShare * float64(len(chunk)))
	}
	return nil
}

// replace hands out a credential that has taken another's place.
func (p *pending) replace(ctx context.Context, log *ledger.Log) error {
	issued, err := log.Querier.Count(ctx, handOut, log.Rules.Reference, p.number, p.code, p.key[:])
	if err != nil || issued == 0 {
		return err
	}
	return noteReplacement(ctx, log, p.number, p.old)
}
