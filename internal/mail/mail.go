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
type Mailer struct{}

// New returns the mailer of a board.
func New(ctx context.Context, b *board.Board, config Config) (*Mailer, error) { return &Mailer{}, nil }

// Run sends mail until ctx ends.
func (m *Mailer) Run(ctx context.Context) {}
