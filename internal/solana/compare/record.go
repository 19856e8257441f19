// Package compare checks an election's record against what its program holds on
// Solana.
//
// [Verify] reads the record once and keeps a digest of it. [Record.Compare] then
// reads the chain, as often as wanted. The record comes first so that the chain
// is never read at an earlier time than the record was.
package compare

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"io"
	"slices"

	"narad/election"
	"narad/record"
)

// ErrNoAnchor is the error of Verify for an election that is not on Solana.
var ErrNoAnchor = errors.New("this election is not recorded on Solana, so there is no chain to compare; leave out --solana")

// A Record is a verified record, cut down to what the chain should hold: 32
// bytes per entry, and in ballots mode 152 more per ballot.
type Record struct {
	// Report is the verifier's, and says nothing of the chain.
	Report *record.Report

	election  *election.Election
	roots     []election.Hash // of the first 1, 2, ... entries
	ballots   []digest        // sorted by ballotID
	casts     uint64
	closeSize uint64 // of the log that ends with the close entry, or 0
	result    []byte
}

type ballotID struct {
	credential election.Hash
	sequence   uint32
}

func (a ballotID) compare(b ballotID) int {
	return cmp.Or(bytes.Compare(a.credential[:], b.credential[:]), cmp.Compare(a.sequence, b.sequence))
}

type digest struct {
	ballotID
	weight, entry                    uint64
	commitment, tracker, ciphertexts election.Hash // the last is their SHA-256
}

// Verify is record.Verify for an election that is recorded on Solana. It sets
// opts.Visit.
func Verify(ctx context.Context, body io.Reader, opts record.Options) (*Record, error) {
	r := new(Record)
	opts.Visit = r.visit
	var err error
	if r.Report, err = record.Verify(ctx, body, opts); err != nil {
		return nil, err
	}
	slices.SortFunc(r.ballots, func(a, b digest) int { return a.compare(b.ballotID) })
	return r, nil
}

func (r *Record) visit(rules *election.Rules, state *election.State, box election.Box, entry *election.Entry) error {
	if rules.Solana == "" {
		return ErrNoAnchor
	}
	r.election, r.casts, r.roots = rules.Election, state.Casts, append(r.roots, state.Checkpoint().Root)
	switch b := entry.Ballot; {
	case entry.Kind == election.KindClose:
		r.closeSize = state.Size
	case entry.Kind == election.KindResult:
		r.result = entry.Body
	case b != nil && rules.Solana == election.AnchorBallots:
		voter, _, err := box.Voter(b.Credential)
		if err != nil {
			return err
		}
		r.ballots = append(r.ballots, digest{
			ballotID{b.Credential, b.Sequence}, voter.Weight, entry.Index,
			b.Commitment, b.Tracker, sha256.Sum256(rules.Scheme.CiphertextBytes(b)),
		})
	}
	return nil
}

func (r *Record) size() uint64 { return uint64(len(r.roots)) }

// final reports whether no entry can follow the record's last.
func (r *Record) final() bool {
	return r.Report.Stage == election.Published || r.Report.Stage == election.Cancelled
}
