// Package collector is the service that alone sees voters' auxiliary values, and
// releases their product once.
//
// It is the commit point of an election: it checks everything itself, gives each
// entry its place in the log, and stamps it. Nothing leaves it before it is
// durable. The board's log is a copy, so after any crash the board fetches what
// it lacks.
package collector

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"embed"
	"errors"
	"sync"
	"time"

	"golang.org/x/sync/singleflight"

	"narad/election"
	"narad/internal/collector/collectorapi"
	"narad/internal/store/database"
	"narad/internal/store/ledger"
	"narad/internal/transport/httpapi"
)

//go:embed migrations
var migrations embed.FS

// Schemas are the tables that a collector's database needs.
var Schemas = []database.Schema{ledger.Schema, {Name: "collector", Migrations: migrations}}

// A Collector is safe for concurrent use.
type Collector struct {
	db     *database.DB
	ledger *ledger.Ledger
	keys   keyFolder
	now    func() time.Time

	mixes, releases singleflight.Group
	shares          sync.Map // reference → how much of its mix or release is done
}

// New returns the collector with its tables in db and its keys in a folder.
func New(db *database.DB, keyDir string, now func() time.Time) (*Collector, error) {
	return &Collector{db: db, ledger: ledger.New(db), keys: keyFolder(keyDir), now: now}, keyFolder(keyDir).claim(context.Background(), db)
}

// Keys returns the collector's public keys for an election, and makes them on first use.
func (c *Collector) Keys(ctx context.Context, reference string) (collectorapi.Keys, error) {
	k, err := c.issueKeys(ctx, reference)
	if err != nil {
		return collectorapi.Keys{}, err
	}
	return k.public()
}

func (k *keyFile) public() (collectorapi.Keys, error) {
	envelope, err := k.envelopeKey()
	if err != nil {
		return collectorapi.Keys{}, httpapi.Conflict("%v", err)
	}
	return collectorapi.Keys{Signing: k.stamper(), Envelope: envelope.PublicKey().Bytes()}, nil
}

// Open starts an election's log with its manifest and ceremony.
func (c *Collector) Open(ctx context.Context, reference string, opening collectorapi.Opening) error {
	rules, err := ledger.NewRules(opening.Manifest, opening.Ceremony)
	if err != nil {
		return err
	}
	k, err := c.keys.read(reference)
	if err != nil {
		return err
	}
	public, err := k.public()
	if err != nil {
		return err
	}
	if rules.Reference != reference || rules.CollectorKey != public.Signing || !bytes.Equal(rules.EnvelopeKey, public.Envelope) {
		return httpapi.Invalid("the manifest does not name this collector's keys for this election")
	}
	if _, _, err := c.current(ctx, rules, 0); err != nil {
		return err
	}
	manifest := &election.Entry{Kind: election.KindManifest, Body: opening.Manifest}
	return c.update(ctx, rules, func(log *ledger.Log) error {
		if log.State.Size > 0 {
			row, err := log.Find(ledger.Digest(manifest))
			if err == nil && row == nil {
				err = httpapi.Conflict("the election has been opened with another manifest; if the board was restored, restore a backup made since its last edit, or hold the election again")
			}
			return err
		}
		if err := c.append(log, k.signer(), manifest); err != nil {
			return err
		}
		return c.append(log, k.signer(), &election.Entry{Kind: election.KindCeremony, Body: opening.Ceremony})
	})
}

func (c *Collector) append(log *ledger.Log, signer ed25519.PrivateKey, entry *election.Entry) error {
	log.Rules.Stamp(entry, log.State, c.now(), signer)
	return log.Append(entry)
}

// open is current for an election that has been opened.
func (c *Collector) open(ctx context.Context, reference string, known uint64) (*ledger.Log, *keyFile, error) {
	rules, err := c.rules(ctx, reference)
	if err != nil {
		return nil, nil, err
	}
	return c.current(ctx, rules, known)
}

func (c *Collector) rules(ctx context.Context, reference string) (*election.Rules, error) {
	rules, err := c.ledger.Rules(ctx, reference)
	if errors.Is(err, ledger.ErrNoLog) && c.keys.reached(reference) > 0 {
		err = errBehind
	}
	return rules, err
}

// Order appends a roll change, deadline change, close or cancellation, unless the
// log has it already.
func (c *Collector) Order(ctx context.Context, reference string, order collectorapi.Order) error {
	switch order.Kind {
	case election.KindRoll, election.KindDeadline, election.KindClose, election.KindCancel:
	default:
		return httpapi.Invalid("a %s is not an order", order.Kind)
	}
	view, k, err := c.open(ctx, reference, order.Known)
	if err != nil {
		return err
	}
	entry := &election.Entry{Kind: order.Kind, Body: order.Body}
	err = c.update(ctx, view.Rules, func(log *ledger.Log) error {
		if row, err := log.Find(ledger.Digest(entry)); row != nil || err != nil {
			return err
		}
		// The keys are read again under the log's lock, which a release holds as it changes them.
		if k, err = c.keys.read(reference); err != nil {
			return err
		}
		if k.Release != nil {
			return &election.Rejection{Rule: "stage", Reason: "the collector has made its release, and takes no further order; try again"}
		}
		return c.append(log, k.signer(), entry)
	})
	if err != nil || order.Kind != election.KindCancel {
		return err
	}
	return c.erase(ctx, reference)
}

// erase destroys the envelopes of an election that is released or cancelled, and
// their key if it is still there.
func (c *Collector) erase(ctx context.Context, reference string) error {
	log, err := c.ledger.Open(ctx, reference)
	if err != nil {
		return err
	}
	k, err := c.keys.read(reference)
	if err == nil && k.Envelope != nil {
		err = c.retire(log, k)
	}
	if err != nil {
		return err
	}
	if err := c.eraseEnvelopes(ctx, reference, log.State.Size); err != nil {
		return err
	}
	return c.db.Scrub(ctx)
}

// envelopesPerStep keeps a transaction short, and SQLite's write-ahead log small.
const envelopesPerStep = 2000

// eraseEnvelopes erases those of a log with a size. Between its steps others can write.
func (c *Collector) eraseEnvelopes(ctx context.Context, reference string, size uint64) error {
	var from uint64
	found, err := c.db.Get(ctx, database.Into{&from}, `SELECT position FROM envelopes WHERE election = $1 ORDER BY position LIMIT 1`, reference)
	for ; found && err == nil && from+envelopesPerStep < size; from += envelopesPerStep {
		err = c.db.Write(ctx, `DELETE FROM envelopes WHERE election = $1 AND position >= $2 AND position < $3`, reference, from, from+envelopesPerStep)
		if _, releasing := c.shares.Load(reference); releasing {
			c.shares.Store(reference, collectingShare+(1-collectingShare)*float64(from)/float64(size))
		}
	}
	if err != nil {
		return err
	}
	return c.db.Write(ctx, `DELETE FROM envelopes WHERE election = $1`, reference)
}

// retire stores k without its envelope key, and with the log's release if it has one.
func (c *Collector) retire(log *ledger.Log, k *keyFile) error {
	if log.State.Released() {
		rows, err := log.Page(log.State.Size-1, 1)
		if err != nil {
			return err
		}
		k.Release, k.ReleaseIndex = rows[0].Data, rows[0].Index
	}
	return c.keys.retire(log.Rules.Reference, k)
}

// Share returns how far this process has come with an election's mix or release, from 0 to 1.
func (c *Collector) Share(reference string) float64 {
	share, _ := c.shares.Load(reference)
	done, _ := share.(float64)
	return done
}

// Entries returns a page of the log, from an index on.
func (c *Collector) Entries(ctx context.Context, reference string, from uint64) (collectorapi.Page, error) {
	rules, err := c.rules(ctx, reference)
	if err != nil {
		return collectorapi.Page{}, err
	}
	log, err := c.ledger.View(ctx, rules)
	if err != nil {
		return collectorapi.Page{}, err
	}
	rows, err := log.Page(from, 1000)
	page := collectorapi.Page{Size: log.State.Size, Entries: make([][]byte, len(rows))}
	for i, row := range rows {
		page.Entries[i] = row.Data
	}
	return page, err
}
