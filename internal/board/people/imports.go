package people

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"narad/api"
	"narad/ballot"
	"narad/internal/files/roll"
	"narad/internal/files/roll/match"
	"narad/internal/store/database"
	"narad/internal/transport/httpapi"
)

const (
	importVersion  = 1
	importLifetime = time.Hour
	importBatch    = 5000 // voters in one transaction, while all other writers wait
	importSample   = 10   // clashes in a preview

	differenceSample = 100 // changed or missing voters who are named in a preview

	// importSlice ends a transaction early on a busy machine. The rest becomes a batch.
	importSlice = time.Second
	importStep  = 250              // voters between looks at the clock
	importPause = 10 * time.Second // between two batches

	insertBatch = `INSERT INTO import_batches (import, position, data) VALUES ($1, $2, $3)`
)

// An Import is a list of voters on its way into an election, which has at most one.
// It is added in batches, each with the record of its progress, so an interrupted
// import is known as such and can go on.
type Import struct {
	Version int
	ID      string
	// Voters and Weight are the totals of the uploaded list.
	Voters, Weight uint64
	Notes          []string
	// Scale is what its shares were multiplied by, or 0. The listed weights are brought to it.
	Scale uint64
	// Expected is how the list compared when it was uploaded, and Done what has
	// become of it so far.
	Expected, Done ImportCounts
	// Clashes are the first voters who are listed with another weight.
	Clashes []Clash
	// Reweigh says that those voters get the uploaded weight.
	Reweigh bool
	// Changes are the first rows that differ from their listed voter.
	Changes []Change
	// Namesakes are the first new rows that have the name of a missing voter.
	Namesakes []Change
	// Missing are the numbers of the listed voters who are not in the upload, in order.
	Missing      []uint64
	FirstMissing []string
	Confirmed    Corrections
	Removed      uint64
	// Reissued are the voters who were corrected after opening, and need a new invitation.
	Reissued []uint64
	// Stored says that every batch is in the database.
	Stored bool
	// Spent is how long the adding has taken, without its pauses, up to the time Advanced.
	Spent    time.Duration
	Advanced time.Time
}

// ImportCounts sorts voters into new ones, listed ones, and those listed with another weight.
type ImportCounts struct {
	New, Known, OtherWeight, NewWeight uint64
	// Changed counts the listed ones, of either kind, with another address, name or ID.
	Changed uint64
}

// Total returns how many voters were counted.
func (c ImportCounts) Total() uint64 { return c.New + c.Known + c.OtherWeight }

// A Clash is an uploaded voter who is listed with another weight.
type Clash struct {
	roll.Voter
	Listed uint64
}

// Finished reports whether every voter has been dealt with.
func (i *Import) Finished() bool { return i.Done.Total() == i.Voters }

// Partial reports whether some voters have been dealt with, and some not.
func (i *Import) Partial() bool { return i.Done.Total() > 0 && !i.Finished() }

// TimeLeft words an estimate from the pace so far, or is empty.
func (i *Import) TimeLeft() string {
	if !i.Partial() || i.Spent == 0 {
		return ""
	}
	return api.TimeLeft(i.Spent.Seconds() * float64(i.Voters-i.Done.Total()) / float64(i.Done.Total()))
}

// clock notes a batch that began at a time. What came since the one before counts too, unless it was a pause.
func (i *Import) clock(began time.Time) {
	if gap := began.Sub(i.Advanced); gap > 0 && gap < importPause {
		began = i.Advanced
	}
	i.Advanced = time.Now()
	i.Spent += i.Advanced.Sub(began)
}

var errNoImport = httpapi.Conflict("that import has expired, or was cancelled or replaced; check the list of voters, and import the file again if need be")

func readImport(ctx context.Context, q database.Querier, reference string, now time.Time) (*Import, error) {
	var state []byte
	found, err := q.Get(ctx, database.Into{&state}, `SELECT state FROM imports WHERE election = $1 AND (partial OR expires > $2)`, reference, now.Unix())
	if err != nil || !found {
		return nil, err
	}
	i := new(Import)
	if err = json.Unmarshal(state, i); err == nil && i.Version != importVersion {
		err = fmt.Errorf("a stored import has the unknown version %d", i.Version)
	}
	return i, err
}

func (l *List) saveImport(ctx context.Context, q database.Querier, i *Import) error {
	state, err := json.Marshal(i)
	if err != nil {
		return err
	}
	return q.Exec(ctx, `
		INSERT INTO imports (election, id, expires, partial, state) VALUES ($1, $2, $3, $4, $5)
		ON CONFLICT (election) DO UPDATE SET id = $2, expires = $3, partial = $4, state = $5`,
		l.reference, i.ID, l.now().Add(importLifetime).Unix(), i.Partial(), string(state))
}

// RequireWhole refuses while an import has added only some of its voters.
func RequireWhole(ctx context.Context, q database.Querier, reference string) error {
	partial, err := q.Get(ctx, database.Into{new(int)}, `SELECT 1 FROM imports WHERE election = $1 AND partial`, reference)
	if partial {
		return httpapi.Conflict("an import of voters is unfinished; finish it or stop it on the page of voters first")
	}
	return err
}

// Import returns the election's import, or nil. It also erases expired ones.
func (l *List) Import(ctx context.Context) (*Import, error) {
	if err := cmp.Or(l.purgeImports(ctx), l.purgeUploads(ctx)); err != nil {
		return nil, err
	}
	i, err := readImport(ctx, l.db.Querier, l.reference, l.now())
	if err != nil || i == nil || !i.Stored {
		return nil, err
	}
	return i, nil
}

// purgeImports erases every election's expired imports, and the batches that belong to none.
func (l *List) purgeImports(ctx context.Context) error {
	now := l.now().Unix()
	expired, err := l.db.Get(ctx, database.Into{new(int)}, `SELECT 1 FROM imports WHERE NOT partial AND expires <= $1 LIMIT 1`, now)
	if expired {
		err = l.db.Write(ctx, `DELETE FROM imports WHERE NOT partial AND expires <= $1`, now)
	}
	for found := true; found && err == nil; {
		var id string
		var position uint64
		found, err = l.db.Get(ctx, database.Into{&id, &position}, `SELECT import, position FROM import_batches WHERE import NOT IN (SELECT id FROM imports) LIMIT 1`)
		if found {
			err = l.db.Write(ctx, `DELETE FROM import_batches WHERE import = $1 AND position = $2`, id, position)
		}
	}
	return err
}

// StageImport keeps a list that roll.Read returned for an hour, in place of any
// earlier one. It adds nobody.
func (l *List) StageImport(ctx context.Context, list *roll.Roll) error {
	i := &Import{Version: importVersion, ID: rand.Text(), Voters: uint64(len(list.Voters)), Scale: list.Factor, Notes: list.Notes}
	for _, v := range list.Voters {
		if i.Weight += v.Weight; i.Weight > ballot.MaxCapacity {
			return httpapi.Invalid("by line %d the weights add up to more than %d; make them all smaller", v.Line, uint64(ballot.MaxCapacity))
		}
	}
	if err := l.compare(ctx, i, list.Voters); err != nil {
		return err
	}
	err := l.edit(ctx, func(r *register, e Facts) error {
		for _, v := range list.Voters {
			if err := e.checkWeight(v); err != nil {
				return err
			}
		}
		if err := cmp.Or(RequireWhole(ctx, r.q, l.reference), requireRoom(r.weight+i.Expected.NewWeight, r.capacity)); err != nil {
			return err
		}
		return l.saveImport(ctx, r.q, i)
	})
	for at := 0; at < len(list.Voters) && err == nil; at += importBatch {
		err = l.db.Write(ctx, insertBatch, i.ID, at, encodeBatch(list.Voters[at:min(at+importBatch, len(list.Voters))]))
	}
	if err != nil {
		return err
	}
	return l.editImport(ctx, i.ID, func(_ *register, _ Facts, i *Import) error { i.Stored = true; return nil })
}

// count counts a voter who is listed with a weight, or 0, and reports a clash.
func (c *ImportCounts) count(v roll.Voter, listed uint64) bool {
	switch listed {
	case 0:
		c.New, c.NewWeight = c.New+1, c.NewWeight+v.Weight
	case v.Weight:
		c.Known++
	default:
		c.OtherWeight++
		return true
	}
	return false
}

func (l *List) editImport(ctx context.Context, id string, change func(*register, Facts, *Import) error) error {
	return l.edit(ctx, func(r *register, e Facts) error {
		// The lock keeps saveImport from bringing back an import that is erased meanwhile.
		if err := r.q.Exec(ctx, `UPDATE imports SET partial = partial WHERE election = $1`, l.reference); err != nil {
			return err
		}
		i, err := readImport(ctx, r.q, l.reference, l.now())
		if err != nil || i == nil || i.ID != id {
			return cmp.Or(err, errNoImport)
		}
		if err := change(r, e, i); err != nil {
			return err
		}
		return l.saveImport(ctx, r.q, i)
	})
}

// AdvanceImport adds the next batch of an import, and reports whether that was the
// last. With the first batch, reweigh decides whether listed voters get the
// uploaded weight, which they can only before opening.
func (l *List) AdvanceImport(ctx context.Context, id string, reweigh bool) (finished bool, err error) {
	err = l.editImport(ctx, id, func(r *register, e Facts, i *Import) error {
		if finished = i.Finished(); finished {
			return nil
		}
		defer i.clock(time.Now())
		if !i.Partial() {
			if i.Confirmed.Removals {
				var err error
				if i.Removed, err = r.remove(ctx, i.Missing); err != nil {
					return err
				}
			}
			i.Missing = nil
			if err := requireRoom(r.weight+i.Expected.NewWeight, r.capacity); err != nil {
				return err
			}
			i.Reweigh = reweigh
		}
		if i.Reweigh && e.opened() {
			return stageError("voting has opened, so a listed voter's weight cannot change")
		}
		var data string
		found, err := r.q.Get(ctx, database.Into{&data}, `DELETE FROM import_batches WHERE import = $1 AND position = $2 RETURNING data`, id, i.Done.Total())
		if err != nil || !found {
			return cmp.Or(err, errNoImport)
		}
		for end := time.Now().Add(importSlice); data != ""; {
			var voters []roll.Voter
			if voters, data, err = decodeBatch(data, importStep); err != nil {
				return err
			}
			if err := r.addAll(ctx, voters, func(v roll.Voter, listed row) error { return l.imported(ctx, r, i, v, listed) }); err != nil {
				return err
			}
			if data != "" && time.Now().After(end) {
				return r.q.Exec(ctx, insertBatch, id, i.Done.Total(), data)
			}
		}
		finished = i.Finished()
		return nil
	})
	if err != nil {
		return false, err
	}
	return finished, l.election.Enrol(ctx)
}

// imported counts an uploaded voter, and corrects the one whom they are listed as, if any.
func (l *List) imported(ctx context.Context, r *register, i *Import, v roll.Voter, listed row) error {
	corrected := listed.Voter
	if i.Done.count(v, listed.Weight) && i.Reweigh {
		corrected.Weight = v.Weight
	}
	if listed.number == 0 {
		return nil
	}
	if i.Confirmed.Details && match.Changes(corrected, v) {
		corrected = match.Corrected(corrected, v)
		i.Done.Changed++
	} else if !r.facts.opened() {
		return r.reweigh(listed, corrected.Weight)
	}
	err := l.amend(ctx, r, listed, corrected)
	i.Reissued, r.reissued = append(i.Reissued, r.reissued...), nil
	return err
}

// encodeBatch writes a line for each voter. A checked voter holds no tab or line break.
func encodeBatch(voters []roll.Voter) string {
	var text strings.Builder
	for _, v := range voters {
		fmt.Fprintf(&text, "%d\t%s\t%s\t%s\t%s\t%s\n", v.Weight, v.Email, v.Name, v.ID, v.Language, v.IDType)
	}
	return text.String()
}

// decodeBatch reads up to most voters, and returns the lines that are left.
func decodeBatch(data string, most int) (voters []roll.Voter, rest string, _ error) {
	for data != "" && len(voters) < most {
		var line string
		line, data, _ = strings.Cut(data, "\n")
		cells := append(strings.Split(line, "\t"), "", "") // an import that an earlier release stored has no language or type
		weight, err := strconv.ParseUint(cells[0], 10, 64)
		if err != nil || len(cells) < 6 {
			return nil, "", errors.New("a stored import is damaged")
		}
		voters = append(voters, roll.Voter{Weight: weight, Email: cells[1], Name: cells[2], ID: cells[3], Language: cells[4], IDType: cells[5]})
	}
	return voters, data, nil
}

// DropImport erases an import. The voters that it has added stay.
func (l *List) DropImport(ctx context.Context, id string) error {
	if err := l.db.Write(ctx, `DELETE FROM imports WHERE election = $1 AND id = $2`, l.reference, id); err != nil {
		return err
	}
	return l.purgeImports(ctx)
}
