package record

import (
	"fmt"
	"time"

	"narad/election"
)

// A Report describes a record that Verify has accepted.
type Report struct {
	Election   election.Hash       `json:"election"`
	Code       string              `json:"election_code"`
	Title      string              `json:"title"`
	Stage      election.Stage      `json:"stage"`
	Reason     string              `json:"reason,omitempty"` // for a cancellation
	Checkpoint election.Checkpoint `json:"checkpoint"`
	// Closing is the checkpoint that ends with the release, which trustees sign.
	Closing election.Checkpoint `json:"closing_checkpoint,omitzero"`

	// Solana is what the manifest says is recorded on chain, if anything.
	Solana election.AnchorMode `json:"solana,omitempty"`

	Voters     uint64 `json:"voters"`
	RollWeight uint64 `json:"roll_weight"`
	Ballots    uint64 `json:"ballots"` // one per credential that voted
	Weight     uint64 `json:"weight"`
	Replaced   uint64 `json:"replaced_ballots"`

	// TurnoutNeeded is the weight that must vote. Binding says whether it did, once the result is published.
	TurnoutNeeded uint64 `json:"turnout_needed,omitempty"`
	Binding       *bool  `json:"binding,omitempty"`

	// Questions is empty until the result is published.
	Questions []election.Outcome `json:"questions"`

	Trustees    []string `json:"trustees"`
	Quorum      int      `json:"quorum"`
	Fingerprint string   `json:"ceremony_fingerprint"`
	MixedBy     []int    `json:"mixed_by,omitempty"` // trustees, in their order
	DecryptedBy []int    `json:"decrypted_by,omitempty"`

	// Credential is set if Options.Credential was.
	Credential *CredentialStatus `json:"credential,omitempty"`

	Changes  []Change        `json:"changes,omitempty"`
	Receipts []ReceiptStatus `json:"receipts,omitempty"`
	Checked  []string        `json:"checked"`
	Warnings []string        `json:"warnings,omitempty"`
	// WarningNames has the stable name of each of Warnings; docs/protocol.md lists them.
	WarningNames []string `json:"warning_names,omitempty"`

	// Chain is set only by WithChain: Verify reads nothing but the record.
	Chain *Chain `json:"chain,omitempty"`

	rules  *election.Rules
	state  *election.State
	mixnet *election.Mixnet
}

// A Change is a change to the roll or the deadline.
type Change struct {
	Entry uint64    `json:"entry"`
	Time  time.Time `json:"time"`
	// Late is set if ballots had been cast before the change. No change to an open roll is late.
	Late     bool      `json:"late"`
	Added    int       `json:"added,omitempty"`
	Weight   uint64    `json:"added_weight,omitempty"`
	Replaced int       `json:"replaced,omitempty"`
	Deadline time.Time `json:"deadline,omitzero"`
}

func (c Change) String() string {
	what := fmt.Sprintf("%s added with weight %d, %s replaced", count(c.Added, "voter"), c.Weight, count(c.Replaced, "credential"))
	if !c.Deadline.IsZero() {
		what = "deadline moved to " + c.Deadline.Format(time.RFC3339)
	}
	return fmt.Sprintf("entry %d, %s: %s", c.Entry, c.Time.Format(time.RFC3339), what)
}

func count[T int | uint32 | uint64](n T, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func (v *verifier) noteChange(entry *election.Entry) {
	change := Change{Entry: entry.Index, Time: entry.Time, Late: v.state.Casts > 0}
	switch entry.Kind {
	case election.KindDeadline:
		change.Deadline = v.state.Deadline
	case election.KindRoll:
		change.Late = change.Late && !v.rules.SignIn.OpenRoll()
		before := v.roll
		v.roll = rollSize{v.state.Voters, v.state.RollWeight, uint64(v.box.size) - v.state.Voters}
		change.Added, change.Replaced = int(v.roll.voters-before.voters), int(v.roll.replaced-before.replaced)
		change.Weight = v.roll.weight - before.weight
	default:
		return
	}
	v.changes = append(v.changes, change)
}

type rollSize struct{ voters, weight, replaced uint64 }

func (v *verifier) report() (*Report, error) {
	s, e := &v.state, v.rules
	r := &Report{
		Election: e.ID, Code: e.ID.Code(), Title: e.Title, Stage: s.Stage, Reason: s.Reason, Checkpoint: v.head, Closing: s.Closing, Solana: e.Solana,
		Voters: s.Voters, RollWeight: s.RollWeight, Ballots: s.Ballots, Weight: s.Weight, Replaced: s.Casts - s.Ballots,
		TurnoutNeeded: e.TurnoutNeeded(s.RollWeight), Binding: e.Binding(s),
		Questions: append([]election.Outcome{}, e.Outcomes(s)...),
		Trustees:  e.Trustees, Quorum: e.Quorum, Fingerprint: e.Ceremony.Fingerprint(),
		Changes: v.changes, Credential: v.own.status(v.box), Receipts: v.receipts.statuses(), rules: e, state: s, mixnet: v.mixnet,
	}
	partials, err := e.Partials(s)
	if err != nil {
		return nil, err
	}
	for _, p := range partials {
		r.DecryptedBy = append(r.DecryptedBy, p.Trustee)
	}
	for _, mix := range s.Mixing.Mixes {
		if mix.Trustee != 0 {
			r.MixedBy = append(r.MixedBy, mix.Trustee)
		}
	}
	r.describeChecks()
	r.warn()
	r.warnOfSecrecy(v.box, &v.revotes)
	return r, nil
}

func (r *Report) describeChecks() {
	r.Checked = []string{
		"the manifest and its parameters",
		fmt.Sprintf("the key ceremony of %s, with every signature and proof", count(len(r.Trustees), "trustee")),
		fmt.Sprintf("the place, time and signature of all %d log entries, and the signed Merkle root", r.Checkpoint.Size),
		fmt.Sprintf("the registrar's signature on %s", count(r.state.RollChanges, "roll change")),
		fmt.Sprintf("the credential, signature, validity proof and ciphertext proof of %s", count(r.state.Casts, "ballot")),
	}
	if r.state.Released() {
		r.Checked = append(r.Checked, "that the one release counts each credential's last ballot, and no other")
	}
	if len(r.state.Mixing.Mixes) > 0 {
		r.Checked = append(r.Checked, fmt.Sprintf("that the collector's mix, and the signed mixes of %s, keep every answer", count(len(r.MixedBy), "trustee")))
	}
	if len(r.DecryptedBy) > 0 {
		r.Checked = append(r.Checked, fmt.Sprintf("the proof and signature of %s", count(len(r.DecryptedBy), "partial decryption")))
	}
	if r.Stage == election.Published {
		r.Checked = append(r.Checked, "that the totals open the sum of the counted ballots' commitments")
	}
	if r.Stage == election.Published && r.Mixed() {
		r.Checked = append(r.Checked, "that the answers to mixed questions are the decryption of the last mix")
	}
}
