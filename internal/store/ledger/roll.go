package ledger

import (
	"slices"

	"golang.org/x/mod/sumdb/tlog"

	"narad/election"
	"narad/internal/store/database"
)

// manyKeys is how many are worth one more query.
const manyKeys = 8

// OnRoll returns those of keys that the roll has, or has had.
func (l *Log) OnRoll(keys []election.Hash) (map[election.Hash]bool, error) {
	if len(keys) >= manyKeys { // a roll is filled in key order, so often it has nothing among them
		least, most := slices.MinFunc(keys, election.CompareKeys), slices.MaxFunc(keys, election.CompareKeys)
		some, err := l.Querier.Get(l.ctx, database.Into{new(int)},
			`SELECT 1 FROM credentials WHERE election = $1 AND public_key >= $2 AND public_key <= $3 LIMIT 1`, l.Rules.Reference, least[:], most[:])
		if !some {
			return nil, err
		}
	}
	wanted := make([][]byte, len(keys))
	for i := range keys {
		wanted[i] = keys[i][:]
	}
	found := map[election.Hash]bool{}
	var key []byte
	return found, database.EachOf(l.ctx, l.Querier, database.Into{&key}, func() { found[election.Hash(key)] = true },
		`SELECT public_key FROM credentials WHERE election = $1 AND public_key = $2`, l.Rules.Reference, wanted)
}

// A rollBox is the election.Box of one roll change. It looks for all the additions at once, and
// stores them at once.
type rollBox struct {
	*Log
	absent map[election.Hash]bool
	unsent [][]any
}

// expect looks up the additions of an entry. One that does not parse is left to the rules.
func (b *rollBox) expect(entry *election.Entry) error {
	var keys []election.Hash
	if change, malformed := b.Rules.ParseRollChange(entry); malformed == nil {
		for _, a := range change.Additions {
			keys = append(keys, a.Key)
		}
	}
	found, err := b.OnRoll(keys)
	b.absent = make(map[election.Hash]bool, len(keys))
	for _, key := range keys {
		b.absent[key] = !found[key]
	}
	return err
}

func (b *rollBox) Voter(key election.Hash) (election.Voter, bool, error) {
	if b.absent[key] {
		return election.Voter{Key: key}, false, nil
	}
	if err := b.flush(); err != nil {
		return election.Voter{}, false, err
	}
	return b.Log.Voter(key)
}

func (b *rollBox) Put(v election.Voter) error {
	if b.absent[v.Key] {
		b.absent[v.Key], b.unsent = false, append(b.unsent, []any{v.Key[:], v.Weight, v.Revoked, v.Sequence, v.Tracker[:], v.Entry})
		return nil
	}
	if err := b.flush(); err != nil {
		return err
	}
	return b.Log.Put(v)
}

func (b *rollBox) flush() error {
	rows := b.unsent
	b.unsent = nil
	return b.Querier.ExecRows(b.ctx, `INSERT INTO credentials (election, public_key, weight, revoked, sequence, tracker, position) VALUES ($1, $2, $3, $4, $5, $6, $7)`,
		b.Rules.Reference, rows)
}

// apply is Rules.Apply on the log.
func (l *Log) apply(entry *election.Entry) ([]tlog.Hash, error) {
	if entry.Kind != election.KindRoll {
		return l.Rules.Apply(l.State, l, entry)
	}
	box := &rollBox{Log: l}
	if err := box.expect(entry); err != nil {
		return nil, err
	}
	hashes, err := l.Rules.Apply(l.State, box, entry)
	if err != nil {
		return nil, err
	}
	return hashes, box.flush()
}
