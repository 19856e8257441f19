package ledger

import (
	"context"
	"fmt"

	"golang.org/x/mod/sumdb/tlog"

	"narad/ballot"
	"narad/election"
	"narad/internal/store/database"
)

// A Log is one election's log for the length of a request or a transaction. It is
// the election.Box of that election. It is not safe for concurrent use.
type Log struct {
	Rules *election.Rules
	State *election.State
	// Querier is the transaction, in Ledger.Update.
	Querier database.Querier
	// Counted is the answer of Sum. A caller who has computed it on a closed log
	// sets it, so that Update need not hold its lock for as long.
	Counted *ballot.Sum
	// Proving is the Progress of the log's mixnets.
	Proving func(kind election.Kind, trustee int, done float64)

	ctx    context.Context
	voter  *election.Voter // the last one read
	hashes map[int64][]byte
}

// Voter implements election.Box.
func (l *Log) Voter(key election.Hash) (election.Voter, bool, error) {
	v, tracker := election.Voter{Key: key}, []byte(nil)
	found, err := l.Querier.Get(l.ctx, database.Into{&v.Weight, &v.Revoked, &v.Sequence, &tracker, &v.Entry},
		`SELECT weight, revoked, sequence, tracker, position FROM credentials WHERE election = $1 AND public_key = $2`,
		l.Rules.Reference, key[:])
	copy(v.Tracker[:], tracker)
	l.voter = &v
	return v, found, err
}

// Put implements election.Box.
func (l *Log) Put(v election.Voter) error {
	return l.Querier.Exec(l.ctx, `
		INSERT INTO credentials (election, public_key, weight, revoked, sequence, tracker, position)
		VALUES ($1, $2, $3, $4, $5, $6, $7) ON CONFLICT (election, public_key) DO UPDATE
		SET revoked = excluded.revoked, sequence = excluded.sequence, tracker = excluded.tracker, position = excluded.position`,
		l.Rules.Reference, v.Key[:], v.Weight, v.Revoked, v.Sequence, v.Tracker[:], v.Entry)
}

// Sum implements election.Box.
func (l *Log) Sum() (ballot.Sum, error) {
	if l.Counted != nil {
		return *l.Counted, nil
	}
	return l.Tally(func([]CountedBallot) error { return nil })
}

// A CountedBallot is a credential's last ballot.
type CountedBallot struct {
	*election.Entry
	Weight uint64
}

// Tally is Sum, and also shows visit the counted ballots, a page at a time.
func (l *Log) Tally(visit func([]CountedBallot) error) (ballot.Sum, error) {
	tally := l.Rules.Scheme.NewTally()
	err := l.Scan(func(rows []Row) error {
		counted, weighted := make([]CountedBallot, 0, len(rows)), make([]ballot.Weighted, 0, len(rows))
		for _, row := range rows {
			if row.Kind != election.KindBallot || row.ReplacedBy != 0 {
				continue
			}
			entry, err := l.Rules.ParseEntry(row.Index, row.Data)
			if err != nil {
				return fmt.Errorf("stored entry %d is damaged: %v", row.Index, err.Error())
			}
			counted, weighted = append(counted, CountedBallot{entry, row.Weight}), append(weighted, ballot.Weighted{Ballot: entry.Ballot, Weight: row.Weight})
		}
		if err := tally.AddAll(weighted...); err != nil {
			return fmt.Errorf("a stored entry from %d to %d is damaged: %v", rows[0].Index, rows[len(rows)-1].Index, err.Error())
		}
		return visit(counted)
	})
	return tally.Sum(), err
}

// Append applies the rules to a stamped entry and stores it. After an
// *election.Rejection the log is unchanged, and the transaction can go on.
func (l *Log) Append(entry *election.Entry) error {
	hashes, err := l.apply(entry)
	if err != nil {
		return err
	}
	var joined []byte
	for _, h := range hashes {
		joined = append(joined, h[:]...)
	}
	var weight uint64
	if entry.Ballot != nil {
		// The rules have just read this ballot's voter, as they were before it.
		if weight = l.voter.Weight; l.voter.Sequence > 0 {
			err := l.Querier.Exec(l.ctx, `UPDATE entries SET replaced_by = $3 WHERE election = $1 AND position = $2`,
				l.Rules.Reference, l.voter.Entry, entry.Index)
			if err != nil {
				return err
			}
		}
	}
	digest := Digest(entry)
	return l.Querier.Exec(l.ctx, `
		INSERT INTO entries (election, position, kind, digest, weight, replaced_by, hashes, data) VALUES ($1, $2, $3, $4, $5, 0, $6, $7)`,
		l.Rules.Reference, entry.Index, int(entry.Kind), digest[:], weight, joined, entry.Marshal())
}

// ReadHashes implements tlog.HashReader.
func (l *Log) ReadHashes(indexes []int64) ([]tlog.Hash, error) {
	if l.hashes == nil {
		l.hashes = map[int64][]byte{}
	}
	hashes := make([]tlog.Hash, len(indexes))
	for i, index := range indexes {
		level, n := tlog.SplitStoredHashIndex(index)
		position := (n+1)<<level - 1 // of the subtree's last leaf
		joined, ok := l.hashes[position]
		if !ok {
			_, err := l.Querier.Get(l.ctx, database.Into{&joined},
				`SELECT hashes FROM entries WHERE election = $1 AND position = $2`, l.Rules.Reference, position)
			if err != nil {
				return nil, err
			}
			l.hashes[position] = joined
		}
		if len(joined) < (level+1)*tlog.HashSize {
			return nil, fmt.Errorf("stored entry %d is missing or damaged", position)
		}
		hashes[i] = tlog.Hash(joined[level*tlog.HashSize:])
	}
	return hashes, nil
}
