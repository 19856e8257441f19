package election

import (
	"crypto/ed25519"
	"time"

	"narad/internal/wire"
)

// DeadlineOrder returns the board's entry that moves the deadline of state.
func (e *Election) DeadlineOrder(state *State, deadline time.Time, board ed25519.PrivateKey) *Entry {
	content := new(wire.Writer).U32(state.DeadlineChanges + 1).U64(seconds(deadline)).Bytes()
	return &Entry{Kind: KindDeadline, Body: signBody(e.ID, KindDeadline, content, board)}
}

// CloseOrder returns the board's entry that ends voting.
func (e *Election) CloseOrder(board ed25519.PrivateKey) *Entry {
	return &Entry{Kind: KindClose, Body: signBody(e.ID, KindClose, nil, board)}
}

// CancelOrder returns the board's entry that ends the election with no result.
func (e *Election) CancelOrder(reason string, board ed25519.PrivateKey) *Entry {
	return &Entry{Kind: KindCancel, Body: signBody(e.ID, KindCancel, new(wire.Writer).Text(reason).Bytes(), board)}
}

func (r *Rules) applyDeadline(state *State, entry *Entry) error {
	if err := requireVoting(state, KindDeadline, entry.Time); err != nil {
		return err
	}
	body, err := r.openBody(entry, "board", r.BoardKey)
	if err != nil {
		return err
	}
	number, deadline := body.U32(), instant(body.U64())
	if err := finish(body, KindDeadline); err != nil {
		return err
	}
	if number != state.DeadlineChanges+1 {
		return reject("sequence", "this is deadline change %d, and the next must be %d; try again", number, state.DeadlineChanges+1)
	}
	if !deadline.After(state.Deadline) || !deadline.After(entry.Time) || !deadline.After(r.Opens) || deadline.Unix() > lastSecond {
		return reject("deadline", "a deadline can only be extended; give a time in the future, after the opening and the present deadline")
	}
	state.DeadlineChanges, state.Deadline = number, deadline
	return nil
}

func (r *Rules) applyClose(state *State, entry *Entry) error {
	if err := requireStage(state, Voting, KindClose); err != nil {
		return err
	}
	body, err := r.openBody(entry, "board", r.BoardKey)
	if err != nil {
		return err
	}
	if err := finish(body, KindClose); err != nil {
		return err
	}
	state.Stage, state.ClosedAt = Closed, entry.Time
	return nil
}

// CheckReason says why a text cannot be the reason for a cancellation.
func CheckReason(reason string) error {
	if err := checkText("", "the reason", reason, MaxLine, true); err != nil {
		return reject("encoding", "%v", err)
	}
	return nil
}

func (r *Rules) applyCancel(state *State, entry *Entry) error {
	if state.Stage != Voting && state.Stage != Closed {
		return reject("stage", "the election is %s, and cannot be cancelled", state.Stage)
	}
	body, err := r.openBody(entry, "board", r.BoardKey)
	if err != nil {
		return err
	}
	reason := body.Text()
	if err := finish(body, KindCancel); err != nil {
		return err
	}
	if err := CheckReason(reason); err != nil {
		return err
	}
	state.Stage, state.Reason = Cancelled, reason
	return nil
}
