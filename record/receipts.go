package record

import (
	"fmt"

	"narad/election"
)

// A ReceiptStatus says what became of the ballot on a receipt.
type ReceiptStatus struct {
	Tracker election.Hash `json:"tracker"`
	Entry   uint64        `json:"entry"`
	// ReplacedBy is the entry of the credential's last ballot, if that is a later one.
	ReplacedBy uint64 `json:"replaced_by,omitempty"`
}

// receipts compares voters' receipts with a record as it is read.
type receipts struct {
	entries []*election.Entry
	// roots holds the root that each receipt's checkpoint gives for its size. Each
	// receipt proves its ballot under that root, so an equal root means that the
	// record has the ballot, and the whole history that the voter was shown.
	roots map[uint64][]election.Hash
	// latest holds the entry of the last ballot under each receipt's credential.
	latest map[election.Hash]uint64
}

func newReceipts(e *election.Election, given []*election.Receipt, head election.Checkpoint) (*receipts, error) {
	r := &receipts{roots: map[uint64][]election.Hash{}, latest: map[election.Hash]uint64{}}
	for _, receipt := range given {
		entry, checkpoint, err := e.CheckReceipt(receipt)
		if err != nil {
			return nil, err
		}
		if checkpoint.Size > head.Size {
			return nil, &election.Rejection{Rule: "receipt", Reason: fmt.Sprintf(
				"the receipt shows a log of %d entries and this record has %d; download the record again, and if it is still shorter, the board has dropped entries",
				checkpoint.Size, head.Size)}
		}
		r.entries, r.roots[checkpoint.Size] = append(r.entries, entry), append(r.roots[checkpoint.Size], checkpoint.Root)
		r.latest[entry.Ballot.Credential] = entry.Index
	}
	return r, nil
}

func (r *receipts) see(entry *election.Entry, state *election.State) error {
	if b := entry.Ballot; b != nil && r.latest[b.Credential] != 0 {
		r.latest[b.Credential] = entry.Index
	}
	for _, root := range r.roots[entry.Index+1] {
		if root != state.Checkpoint().Root {
			return &election.Rejection{Rule: "fork", Reason: "the board signed a different log up to here on the receipt; keep both files, which prove it"}
		}
	}
	return nil
}

func (r *receipts) statuses() (statuses []ReceiptStatus) {
	for _, entry := range r.entries {
		status := ReceiptStatus{Tracker: entry.Ballot.Tracker, Entry: entry.Index}
		if latest := r.latest[entry.Ballot.Credential]; latest != entry.Index {
			status.ReplacedBy = latest
		}
		statuses = append(statuses, status)
	}
	return statuses
}
