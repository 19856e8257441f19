package outbox

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"narad/internal/solana"
)

// senders is how many transactions are handed to the node at once.
const senders = 4

var errExpired = errors.New("transactions expire before the Solana cluster takes them; if this lasts, use another node")

// follow learns what became of the steps' transactions, and drops those that can
// no longer land.
func (t *turn) follow(ctx context.Context, steps []*step) error {
	var flying, changed []*step
	var signatures []solana.Signature
	for _, s := range steps {
		if len(s.tx.Bytes) > 0 {
			flying, signatures = append(flying, s), append(signatures, s.tx.Signature)
		}
	}
	if len(flying) == 0 {
		return nil
	}
	// The height comes first: what has expired by then cannot land after the statuses.
	height, err := t.cluster.Height(ctx, solana.Finalized)
	if err != nil {
		return err
	}
	statuses, err := t.cluster.Statuses(ctx, signatures...)
	if err != nil {
		return err
	}
	var refusal error
	for i, s := range flying {
		switch status := statuses[i]; {
		case status == nil && height > s.tx.LastHeight:
			s.tx.Bytes, changed = nil, append(changed, s)
		case status == nil:
		case !status.Finalized:
			s.landed, s.confirmed = true, status.Confirmed && status.Err == nil
			t.well = t.well || s.confirmed
		case status.Err != nil:
			s.tx, refusal, changed = solana.Signed{}, status.Err, append(changed, s)
		default:
			s.finalized, s.slot, changed = true, status.Slot, append(changed, s)
		}
	}
	if err := t.save(ctx, changed); err != nil {
		return err
	}
	return refusal
}

// send signs and stores the steps that are ready, and then hands them to the node.
func (t *turn) send(ctx context.Context, steps []*step) error {
	due := ready(steps)
	fresh := slices.DeleteFunc(slices.Clone(due), func(s *step) bool { return len(s.tx.Bytes) > 0 })
	if err := t.sign(ctx, fresh); err != nil {
		return err
	}
	if time.Since(t.resent) < resendPolls*t.config.Poll {
		due = fresh
	} else {
		t.resent = time.Now()
	}
	group, sending := errgroup.WithContext(ctx)
	group.SetLimit(senders)
	for _, s := range due {
		group.Go(func() error {
			if s.finalized || sending.Err() != nil {
				return nil //nolint:nilerr // the group has the first error
			}
			err := t.cluster.Send(ctx, s.tx)
			if errors.Is(err, solana.ErrAlreadyProcessed) || errors.Is(err, solana.ErrBlockhash) {
				return nil // follow sees to both
			}
			return err
		})
	}
	return group.Wait()
}

// sign gives each step a stored transaction, unless the chain has its effect already.
func (t *turn) sign(ctx context.Context, steps []*step) error {
	if len(steps) == 0 {
		return nil
	}
	if err := t.recognise(ctx, steps); err != nil {
		return err
	}
	recent, err := t.cluster.Blockhash(ctx)
	if err != nil {
		return err
	}
	for _, s := range steps {
		if s.finalized {
			continue
		}
		if !s.tx.Signature.IsZero() {
			t.setback = errExpired
		}
		if s.tx, err = solana.Sign(t.key, recent, t.site.Instruction(s.instruction)); err != nil {
			return err
		}
	}
	return t.save(ctx, steps)
}

// recognise marks the steps whose effect is finalized, though no status said so:
// the node may have pruned its history, or the database may be from a backup.
func (t *turn) recognise(ctx context.Context, steps []*step) error {
	account, err := t.cluster.Election(ctx, solana.Finalized, t.site)
	if err != nil || account == nil {
		return err
	}
	var credentials [][32]byte
	for _, s := range steps {
		if credential, ok := s.credential(); ok {
			credentials = append(credentials, credential)
		}
	}
	voters, err := t.cluster.Voters(ctx, solana.Finalized, t.site, credentials...)
	if err != nil {
		return err
	}
	for _, s := range steps {
		var voter *solana.VoterAccount
		if _, ok := s.credential(); ok {
			voter, voters = voters[0], voters[1:]
		}
		s.finalized = s.isIn(account, voter, t.log.State.Checkpoint())
		if cast, ok := s.instruction.(solana.Cast); ok && s.finalized {
			if err := t.trace(ctx, s, t.site.Voter(cast.Credential)); err != nil {
				return err
			}
			// At once, so that a rate limit cannot undo a long run of these.
			if err := t.save(ctx, []*step{s}); err != nil {
				return err
			}
		}
	}
	return nil
}

// trace looks for a recognised step's transaction in an account's recent history.
func (t *turn) trace(ctx context.Context, s *step, account solana.Address) error {
	history, err := t.cluster.History(ctx, account, solana.Signature{}, solana.Signature{})
	if _, refused := errors.AsType[*solana.NodeError](err); refused { // it keeps no history
		return nil
	}
	for _, status := range history {
		tx, err := t.cluster.Transaction(ctx, status.Signature)
		if errors.Is(err, solana.ErrNotFound) {
			continue
		}
		if err != nil {
			return err
		}
		done, _ := t.site.Steps(tx) // what does not decode is not this step
		if len(done) == 1 && bytes.Equal(solana.Encode(done[0]), solana.Encode(s.instruction)) {
			s.tx.Signature, s.slot = tx.Signature, tx.Slot
			break
		}
	}
	return err
}
