package record

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"narad/ballot"
	"narad/election"
)

// Options adjust Verify. The zero value is fine.
type Options struct {
	// Election, if not zero, is the id that the record must have.
	Election election.Hash
	// Code, if not empty, is the election code that the record must have, as typed.
	Code string
	// Credential, if not nil, is a voter's. Receipts must then be for its ballots, and
	// the report says what the record holds under it.
	Credential *ballot.Credential
	// Receipts must each be in the record.
	Receipts []*election.Receipt
	// Progress is told how many entries have been checked, one call at a time.
	Progress func(done, total uint64)
	// Mixing is told how far a mix or an opening has been checked, or later made, from 0 to 1.
	Mixing func(kind election.Kind, trustee int, done float64)
	// Visit sees each entry once the rules have accepted it, and before its proofs
	// are checked. It must change nothing. An error from it ends the verification.
	Visit func(*election.Rules, *election.State, election.Box, *election.Entry) error
}

// A Failure names the entry at which a record breaks a rule.
type Failure struct {
	Index uint64
	Kind  election.Kind // 0 if the entry cannot be read
	Err   error         // an *election.Rejection
}

func (f *Failure) Error() string {
	if f.Kind == 0 {
		return fmt.Sprintf("entry %d: %v", f.Index, f.Err)
	}
	return fmt.Sprintf("entry %d (%s): %v", f.Index, f.Kind, f.Err)
}

func (f *Failure) Unwrap() error { return f.Err }

// at attributes a broken rule to an entry. Other errors pass through.
func at(index uint64, kind election.Kind, err error) error {
	_, attributed := errors.AsType[*Failure](err)
	if _, broken := errors.AsType[*election.Rejection](err); broken && !attributed {
		return &Failure{index, kind, err}
	}
	return err
}

// tableUses sizes the table of the one fixed base that a verifier needs.
const tableUses = 16

type verifier struct {
	Options
	newRules func(*election.Election, []byte) (*election.Rules, error)

	reader   *Reader
	rules    *election.Rules
	head     election.Checkpoint
	state    election.State
	box      *box
	checker  *checker
	mixnet   *election.Mixnet
	receipts *receipts
	own      *own
	revotes  revotes
	changes  []Change
	roll     rollSize // after the last change
}

// Verify reads a record to its end, applies every rule and checks every public
// proof, on all cores. The election may still be in progress. A broken rule gives
// an *election.Rejection, inside a *Failure where one entry is at fault.
func Verify(ctx context.Context, r io.Reader, opts Options) (*Report, error) {
	return (&verifier{Options: opts, newRules: election.NewRules}).verify(ctx, r)
}

func (v *verifier) verify(ctx context.Context, r io.Reader) (*Report, error) {
	first, err := v.start(r)
	if err != nil {
		return nil, err
	}
	err = v.run(ctx, first)
	if failure := v.checker.wait(); failure != nil {
		if later, ok := errors.AsType[*Failure](err); !ok || failure.Index <= later.Index {
			err = failure
		}
	}
	if err != nil {
		return nil, err
	}
	return v.report()
}

// start reads the manifest and the ceremony, from which the rules follow.
func (v *verifier) start(r io.Reader) (first [2]*election.Entry, err error) {
	if v.reader, err = NewReader(r); err != nil {
		return first, err
	}
	for i := range uint64(2) {
		if first[i], _, err = v.next(i, election.SplitEntry); err != nil {
			return first, err
		}
	}
	if v.Election == (election.Hash{}) {
		v.Election = election.ID(first[0].Body)
	}
	e, err := election.Load(first[0].Body, v.Election, tableUses)
	if err != nil {
		return first, at(0, election.KindManifest, err)
	}
	if v.Code != "" && !election.SameCode(e.ID.Code(), v.Code) {
		return first, at(0, election.KindManifest, &election.Rejection{Rule: "manifest", Reason: fmt.Sprintf(
			"the record's election code is %s, not the one that you gave; check what you typed, and if they still differ, tell the trustees", e.ID.Code())})
	}
	if v.reader.version != e.Version() {
		return first, malformed("the record is damaged: its head has version %d, and its manifest version %d", v.reader.version, e.Version())
	}
	var own []byte
	if v.head, own, err = e.BoardCheckpoint(v.reader.Checkpoint); err == nil && !bytes.Equal(own, v.reader.Checkpoint) {
		err = &election.Rejection{Rule: "checkpoint", Reason: "a record's checkpoint bears the board's signature alone, so that no byte of a record can change"}
	}
	if err != nil {
		return first, fmt.Errorf("the head of the record does not fit the manifest in entry 0: %w", err)
	}
	if v.rules, err = v.newRules(e, first[1].Body); err != nil {
		return first, at(1, election.KindCeremony, err)
	}
	if v.receipts, err = newReceipts(e, v.Receipts, v.head); err != nil {
		return first, err
	}
	if v.own, err = newOwn(v.Credential, e.ID, v.receipts.entries); err != nil {
		return first, err
	}
	v.mixnet = v.rules.NewMixnet()
	v.mixnet.Progress = v.Mixing
	var done uint64
	v.box, v.checker = newBox(e.Scheme, v.Visit != nil), newChecker(v.rules, func(entries int) {
		if done += uint64(entries); v.Progress != nil {
			v.Progress(done, v.head.Size)
		}
	})
	return first, nil
}

func (v *verifier) next(index uint64, parse func(uint64, []byte) (*election.Entry, error)) (*election.Entry, bool, error) {
	data, marked, err := v.reader.Next()
	if errors.Is(err, io.EOF) {
		err = &election.Rejection{Rule: "checkpoint", Reason: "the record ends before this entry, which its checkpoint covers"}
	}
	if err != nil {
		return nil, false, at(index, 0, err)
	}
	entry, err := parse(index, data)
	if err == nil && marked && entry.Ballot == nil {
		err = &election.Rejection{Rule: "mark", Reason: "only a ballot can be marked as replaced"}
	}
	return entry, marked, at(index, 0, err)
}

func (v *verifier) run(ctx context.Context, first [2]*election.Entry) error {
	for _, entry := range first {
		if err := v.apply(entry, false); err != nil {
			return at(entry.Index, entry.Kind, err)
		}
	}
	for v.state.Size < v.head.Size && v.checker.failure.Load() == nil {
		if err := ctx.Err(); err != nil {
			return err
		}
		entry, marked, err := v.next(v.state.Size, v.rules.ParseEntry)
		if err != nil {
			return err
		}
		if err := v.apply(entry, marked); err != nil {
			return at(entry.Index, entry.Kind, err)
		}
	}
	if err := v.reader.end(); err != nil {
		return at(v.state.Size, 0, err)
	}
	if v.state.Checkpoint() != v.head {
		return &election.Rejection{Rule: "checkpoint", Reason: "the entries do not hash to the root in the record's checkpoint"}
	}
	return v.box.checkMarks()
}

func (v *verifier) apply(entry *election.Entry, marked bool) error {
	if entry.Ballot != nil {
		if err := v.box.checkReplaced(entry.Ballot); err != nil {
			return err
		}
	}
	if _, err := v.rules.Apply(&v.state, v.box, entry); err != nil {
		return err
	}
	v.checker.add(entry)
	if entry.Ballot != nil {
		if err := v.box.count(entry, marked); err != nil {
			return err
		}
		v.own.see(entry)
		if !marked {
			v.revotes.see(entry.Time, entry.Ballot.Sequence > 1)
			v.mixnet.Count(entry.Ballot)
		}
	} else if err := v.applyEvent(entry); err != nil {
		return err
	}
	if err := v.receipts.see(entry, &v.state); err != nil || v.Visit == nil {
		return err
	}
	return v.Visit(v.rules, &v.state, v.box, entry)
}

// applyEvent takes an entry that is no ballot.
func (v *verifier) applyEvent(entry *election.Entry) error {
	if entry.Kind == election.KindMix { // a wrong mark must not pass for a wrong mix
		if err := v.box.checkMarks(); err != nil {
			return err
		}
	}
	if err := v.mixnet.See(&v.state, entry); err != nil {
		return err
	}
	v.noteChange(entry)
	return nil
}
