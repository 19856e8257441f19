package client

import (
	"context"
	"errors"
	"fmt"
	"time"

	"narad/api"
	"narad/ballot"
	"narad/election"
)

// A Booth makes and casts ballots in an election whose manifest it has checked.
// It is safe for concurrent use.
type Booth struct {
	*election.Election
	// Patience is how long Cast keeps trying while the outcome is unknown.
	Patience time.Duration

	board Election
}

// Booth is Load, for a voter.
func (e Election) Booth(ctx context.Context, id election.Hash, uses int) (*Booth, error) {
	loaded, err := e.Load(ctx, id, uses)
	if err != nil {
		return nil, err
	}
	return &Booth{loaded, 30 * time.Second, e}, nil
}

// Voter asks the board which ballot a credential's next one must follow.
func (b *Booth) Voter(ctx context.Context, credential ballot.Credential) (ballot.Voter, error) {
	state, err := b.board.Credential(ctx, credential.PublicKey(b.ID))
	if err == nil {
		err = b.CheckVoter(election.Voter{Revoked: state.Revoked, Sequence: state.Sequence})
	}
	return ballot.Voter{Key: credential.Key(b.ID), Sequence: state.Sequence + 1, Previous: state.Tracker}, err
}

// ErrUnknown means that a ballot may or may not have been recorded.
var ErrUnknown = errors.New("it is not known whether the ballot was recorded")

// brokeRule reports whether the board itself refused a ballot. Any other refusal,
// such as a proxy's, says nothing about an earlier attempt.
func brokeRule(err error) bool {
	_, rule := errors.AsType[*election.Rejection](err)
	return rule && api.Refused(err)
}

// Cast sends a vote until the board answers, and checks the receipt. An error
// that is not ErrUnknown means that the board has not recorded the ballot.
func (b *Booth) Cast(ctx context.Context, vote *ballot.Vote) (*election.Receipt, error) {
	cast, err := b.Seal(vote)
	if err != nil {
		return nil, err
	}
	placed, err := b.board.Cast(ctx, cast)
	if api.Refused(err) {
		return nil, err
	}
	for pause, spent := 250*time.Millisecond, time.Duration(0); err != nil && !brokeRule(err); pause = min(2*pause, 4*time.Second) {
		if spent += pause; spent > b.Patience {
			return nil, fmt.Errorf("%w: %w", ErrUnknown, err)
		}
		select {
		case <-ctx.Done():
			return nil, fmt.Errorf("%w: %w", ErrUnknown, err)
		case <-time.After(pause):
		}
		placed, err = b.board.Cast(ctx, cast)
	}
	if err != nil {
		return nil, err
	}
	receipt, err := b.CheckPlaced(placed.Receipt, vote.Ballot.Tracker)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrUnknown, err)
	}
	return receipt, nil
}
