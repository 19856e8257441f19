package election

import (
	"bytes"
	"slices"
	"time"

	"golang.org/x/mod/sumdb/tlog"

	"narad/ballot"
	"narad/internal/math/batch"
	"narad/internal/math/curve"
	"narad/trustee"
)

// Rules decide what may enter an election's log. They are read-only and safe for
// concurrent use.
type Rules struct {
	*Election
	Ceremony *trustee.Ceremony

	committee *trustee.Committee
}

// NewRules checks that the transcript is the finished key ceremony that e's
// manifest names, with every signature and proof in it.
func NewRules(e *Election, transcript []byte) (*Rules, error) {
	ceremony, err := trustee.ParseCeremony(transcript)
	if err != nil {
		return nil, reject("ceremony", "the key ceremony is unsound: %v", err)
	}
	committee, err := ceremony.Committee()
	if err != nil {
		return nil, reject("ceremony", "the key ceremony is unsound: %v", err)
	}
	setup := ceremony.Setup()
	if ceremony.Hash() != e.CeremonyHash || setup.Election != e.Reference || setup.Modulus.Cmp(e.group.N) != 0 ||
		committee.PublicKey().Cmp(e.PublicKey) != 0 || setup.Mixed != e.Mixed() || committee.MixKey() != e.MixKey ||
		committee.Quorum() != e.Quorum || !slices.Equal(committee.Names(), e.Trustees) {
		return nil, reject("ceremony", "the key ceremony is not the one that the manifest describes")
	}
	return &Rules{e, ceremony, committee}, nil
}

// Apply appends entry to the log that state and box describe, and returns the
// hashes that package tlog stores for it. If the entry breaks a rule, Apply
// returns a *Rejection and changes nothing; any other error is the box's.
//
// Apply leaves the stamp and a ballot's proofs to CheckProofs, which batches them, and the
// proofs of mixes and openings to a Mixnet.
func (r *Rules) Apply(state *State, box Box, entry *Entry) ([]tlog.Hash, error) {
	switch {
	case entry.Index != state.Size:
		return nil, reject("order", "the entry has place %d in a log of %d entries", entry.Index, state.Size)
	case entry.Time.Before(state.Time):
		return nil, reject("order", "the entry is dated before the one that it follows")
	case (state.Size == 0) != (entry.Kind == KindManifest) || (state.Size == 1) != (entry.Kind == KindCeremony):
		return nil, reject("order", "a log starts with the manifest and the key ceremony, and has one of each")
	case state.Mixing.Left > 0 && entry.Kind != KindPiece && entry.Kind != KindCancel:
		return nil, reject("piece", "a %s cannot come between the pieces of a mix or an opening", entry.Kind)
	case len(entry.Body) > MaxEntrySize-entryOverhead:
		return nil, reject("encoding", "the %s is over the limit of %d bytes", entry.Kind, MaxEntrySize)
	}
	entry.stamper = r.CollectorKey
	if state.Released() {
		entry.stamper = r.BoardKey
	}
	if err := r.apply(state, box, entry); err != nil {
		return nil, err
	}
	hashes := state.append(entry.leafHash())
	state.Time = entry.Time
	if entry.Kind == KindRelease {
		state.Closing = state.Checkpoint()
	}
	return hashes, nil
}

func (r *Rules) apply(state *State, box Box, entry *Entry) error {
	switch entry.Kind {
	case KindManifest:
		if ID(entry.Body) != r.ID {
			return reject("manifest", "the manifest is not this election's")
		}
		return nil
	case KindCeremony:
		if !bytes.Equal(entry.Body, r.Ceremony.Marshal()) {
			return reject("ceremony", "the key ceremony is not this election's")
		}
		state.Stage, state.Deadline = Voting, r.Closes
		return nil
	case KindRoll:
		return r.applyRoll(state, box, entry)
	case KindDeadline:
		return r.applyDeadline(state, entry)
	case KindBallot:
		return r.applyBallot(state, box, entry)
	case KindClose:
		return r.applyClose(state, entry)
	case KindRelease:
		return r.applyRelease(state, box, entry)
	case KindPartial:
		return r.applyPartial(state, entry)
	case KindMix, KindOpening:
		return r.applyHead(state, entry)
	case KindPiece:
		return r.applyPiece(state, entry)
	case KindResult:
		return r.applyResult(state, entry)
	case KindCancel:
		return r.applyCancel(state, entry)
	default:
		return reject("encoding", "the entry is of %s", entry.Kind)
	}
}

func requireStage(state *State, want Stage, kind Kind) error {
	if state.Stage != want {
		return reject("stage", "a %s needs the stage %q, and the election is in the stage %q", kind, want, state.Stage)
	}
	return nil
}

// requireVoting checks that voting has not ended at the time now.
func requireVoting(state *State, kind Kind, now time.Time) error {
	if state.Stage != Voting {
		return reject("stage", "the election is %s, and takes no further %s", state.Stage, kind)
	}
	if !state.Deadline.IsZero() && !now.Before(state.Deadline) {
		return reject("deadline", "voting ended at %s, and takes no further %s", state.Deadline.Format(time.RFC3339), kind)
	}
	return nil
}

// ErrNotOnRoll is the *Rejection of a stranger's credential.
var ErrNotOnRoll = reject("roll", "the credential is not on this election's roll; check the code, or ask the organiser")

// CheckVoter says why a voter on the roll cannot cast another ballot.
func (e *Election) CheckVoter(voter Voter) error {
	if voter.Revoked {
		return reject("revoked", "the credential has been replaced or withdrawn; use the newer one, or ask the organiser")
	}
	if voter.Sequence > 0 && !e.AllowsRevoting() {
		return reject("revote", "the credential has voted, and this election takes one ballot each")
	}
	return nil
}

// Admit says whether b may be the next entry at the time now, its proofs aside,
// and returns its voter.
func (r *Rules) Admit(state *State, box Box, b *ballot.Ballot, now time.Time) (Voter, error) {
	if err := requireVoting(state, KindBallot, now); err != nil {
		return Voter{}, err
	}
	if now.Before(r.Opens) {
		return Voter{}, reject("opening", "voting opens at %s; come back then", r.Opens.Format(time.RFC3339))
	}
	voter, found, err := box.Voter(b.Credential)
	switch {
	case err != nil:
	case !found:
		err = ErrNotOnRoll
	case r.CheckVoter(voter) != nil:
		err = r.CheckVoter(voter)
	case uint64(b.Sequence) != uint64(voter.Sequence)+1 || b.Previous != voter.Tracker:
		err = reject("sequence", "the ballot does not follow the credential's last one; make a new ballot")
	}
	return voter, err
}

func (r *Rules) applyBallot(state *State, box Box, entry *Entry) error {
	if entry.Ballot == nil {
		return reject("encoding", "the ballot has not been parsed; read entries with ParseEntry")
	}
	voter, err := r.Admit(state, box, entry.Ballot, entry.Time)
	if err != nil {
		return err
	}
	voter.Sequence, voter.Tracker, voter.Entry = entry.Ballot.Sequence, entry.Ballot.Tracker, entry.Index
	if err := box.Put(voter); err != nil {
		return err
	}
	if state.Casts++; voter.Sequence == 1 {
		state.Ballots, state.Weight = state.Ballots+1, state.Weight+voter.Weight
	}
	return nil
}

// CheckStamps checks the stamps of entries that Apply has accepted. It returns
// the first bad entry and its *Rejection, or nil.
func (r *Rules) CheckStamps(entries []*Entry) (*Entry, error) {
	bad := batch.Failures(entries, func(group []*Entry) bool {
		signed := make([]curve.Signed, len(group))
		for i, entry := range group {
			signed[i] = curve.Signed{Key: entry.stamper, Message: r.stampMessage(entry), Signature: entry.Stamp}
		}
		return curve.Verify(signed...)
	})
	if len(bad) > 0 {
		return bad[0], reject("stamp", "the entry is not signed for this place in the log: it was changed, moved or added, or one before it was dropped")
	}
	return nil, nil
}

// CheckProofs is CheckStamps, and also checks every public proof of the ballots.
func (r *Rules) CheckProofs(entries []*Entry) (*Entry, error) {
	bad, err := r.CheckStamps(entries)
	ballots, owners := make([]*ballot.Ballot, 0, len(entries)), make([]*Entry, 0, len(entries))
	for _, entry := range entries {
		if entry.Ballot != nil && (bad == nil || entry.Index < bad.Index) {
			ballots, owners = append(ballots, entry.Ballot), append(owners, entry)
		}
	}
	for i, err := range r.Scheme.CheckPublic(ballots...) {
		if err != nil {
			return owners[i], err
		}
	}
	return bad, err
}
