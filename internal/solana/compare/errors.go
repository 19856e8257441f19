package compare

import (
	"fmt"
	"strings"

	"narad/election"
)

// The rules that a comparison can end with. Only the first is a verdict.
const (
	ruleMismatch = "solana"
	ruleBehind   = "solana-behind"
	ruleCluster  = "solana-cluster"
	rulePruned   = "solana-pruned"
)

// A Kind says what a Finding is about.
type Kind string

// The kinds of finding. The first three name a ballot.
const (
	Inserted   Kind = "inserted" // on chain, and not in the record
	Dropped    Kind = "dropped"  // in the record, and not on chain
	Changed    Kind = "changed"
	Program    Kind = "program"
	Setup      Kind = "setup"
	Checkpoint Kind = "checkpoint"
	Stage      Kind = "stage"
	Result     Kind = "result"
)

// A Finding is one way in which chain and record disagree.
type Finding struct {
	Kind Kind   `json:"kind"`
	Text string `json:"text"`
	// Tracker is the record's, or the chain's for an inserted ballot.
	Tracker     election.Hash `json:"tracker,omitzero"`
	Entry       uint64        `json:"entry,omitempty"`
	Transaction string        `json:"transaction,omitempty"`
}

// A Mismatch is the error for a chain that contradicts the record. It wraps an
// *election.Rejection.
type Mismatch struct{ Findings []Finding }

func (m *Mismatch) Unwrap() error {
	return &election.Rejection{Rule: ruleMismatch, Reason: "the chain contradicts the record"}
}

func (m *Mismatch) Error() string {
	var text strings.Builder
	text.WriteString(m.Unwrap().Error())
	for _, f := range m.Findings {
		fmt.Fprintf(&text, "\n  - %s: %s", f.Kind, f.Text)
		if f.Transaction != "" {
			fmt.Fprintf(&text, " (transaction %s)", f.Transaction)
		}
	}
	return text.String()
}

// An Undecided is the error for a comparison that could not be finished, which
// is no evidence against the record.
type Undecided struct{ *election.Rejection }

func (u *Undecided) Unwrap() error { return u.Rejection }

// Behind reports whether all that is missing is for the chain to close.
func (u *Undecided) Behind() bool { return u.Rule == ruleBehind }

func undecided(rule, format string, args ...any) error {
	return &Undecided{&election.Rejection{Rule: rule, Reason: fmt.Sprintf(format, args...)}}
}
