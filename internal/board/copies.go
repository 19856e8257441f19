package board

import (
	"context"

	"narad/election"
	"narad/internal/collector/collectorapi"
	"narad/internal/store/database"
	"narad/internal/transport/httpapi"
)

// Copies returns a page of the log and its envelopes to the election's collector.
func (b *Board) Copies(ctx context.Context, reference, pass string, from uint64) (page collectorapi.Copies, err error) {
	log, err := b.ledger.Open(ctx, reference)
	if err != nil {
		return page, err
	}
	if !collectorapi.CheckPass(pass, reference, b.Now(), log.Rules.CollectorKey) {
		return page, httpapi.Forbidden("only this election's collector may read this; check its key folder, and that its clock is within %v of the board's", collectorapi.PassLife)
	}
	if page.Size = log.State.Size; log.State.Released() {
		page.Size = log.State.Closing.Size
	}
	rows, err := log.Page(from, int(min(entriesPerPage, page.Size-min(from, page.Size))))
	for i := 0; i < len(rows) && err == nil; i++ {
		var copies [][]byte
		if rows[i].Kind == election.KindBallot {
			var data []byte
			err = b.DB.Each(ctx, database.Into{&data}, func() { copies = append(copies, data) },
				`SELECT data FROM envelope_copies WHERE election = $1 AND tracker = $2`, reference, rows[i].Digest[:])
		}
		page.Entries, page.Envelopes = append(page.Entries, rows[i].Data), append(page.Envelopes, copies)
	}
	return page, err
}

const (
	// copiesPerStep is the fewest copies that are worth a transaction of their own.
	copiesPerStep = 1000
	// erasingSteps is few, because on SQLite each of them rewrites the whole index.
	erasingSteps = 10
)

// eraseCopies erases an election's envelopes, of which there are about ballots. Between its
// steps others can write.
func (b *Board) eraseCopies(ctx context.Context, reference string, ballots uint64, progress func(float64)) error {
	steps := int64(min(1+ballots/copiesPerStep, erasingSteps))
	// Trackers are hashes, so their first byte splits them evenly.
	erase, bound := `DELETE FROM envelope_copies WHERE election = $1 AND tracker < $2`, func(step int64) any { return []byte{byte(256 * step / steps)} }
	rest := `DELETE FROM envelope_copies WHERE election = $1`
	if !b.DB.Postgres() { // as the rows lie, or each page is overwritten once for every row on it
		var first, last int64
		_, err := b.DB.Get(ctx, database.Into{&first, &last}, `SELECT COALESCE(MIN(+rowid), 0), COALESCE(MAX(+rowid), 0) FROM envelope_copies WHERE election = $1`, reference)
		if err != nil {
			return err
		}
		erase, bound = `DELETE FROM envelope_copies WHERE rowid IN (SELECT rowid FROM envelope_copies WHERE election = $1 AND +rowid < $2)`,
			func(step int64) any { return first + (last-first+1)*step/steps }
		rest = `DELETE FROM envelope_copies WHERE rowid IN (SELECT rowid FROM envelope_copies WHERE election = $1)`
	}
	for step := int64(1); step < steps; step++ {
		if err := b.DB.Write(ctx, erase, reference, bound(step)); err != nil {
			return err
		}
		progress(float64(step) / float64(steps))
	}
	return b.DB.Write(ctx, rest, reference)
}
