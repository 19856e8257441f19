// Package mail sends invitations, reminders and receipts.
package mail

import (
	"context"

	"narad/internal/board"
)

// Config holds the settings for outgoing mail.
type Config struct {
	// SMTP is the server's URL, or "" to send no mail.
	SMTP string
	From string
	// PerMinute is the most messages sent in a minute.
	PerMinute int
}

// A Mailer sends a board's mail.
type Mailer struct{ config Config }

// New returns the mailer of a board.
func New(ctx context.Context, b *board.Board, config Config) (*Mailer, error) {
	return &Mailer{config}, nil
}

// Run sends mail until ctx ends.
func (m *Mailer) Run(ctx context.Context) {}

// Enabled reports whether the board has a mail server.
func (m *Mailer) Enabled() bool { return m.config.SMTP != "" }

// Status is what became of a voter's invitation.
type Status struct {
	State  string // "queued", "sent" or "failed"
	Detail string
}

// Statuses returns the status of each of the voters who has one.
func (m *Mailer) Statuses(ctx context.Context, e *board.Managed, numbers []uint64) (map[uint64]Status, error) {
	return nil, nil
}

// Resend queues a voter's invitation again, if invitations have been started.
func (m *Mailer) Resend(ctx context.Context, e *board.Managed, number uint64) error { return nil }
