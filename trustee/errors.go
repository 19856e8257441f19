package trustee

import (
	"errors"
	"fmt"
)

var (
	// ErrPassphraseNeeded means that a key file is protected and no passphrase was given.
	ErrPassphraseNeeded = errors.New("the key file is protected; give its passphrase")
	// ErrWrongPassphrase means that a key file is intact and the passphrase does not open it.
	ErrWrongPassphrase = errors.New("the passphrase is wrong; the key file itself is intact")
	// ErrMasks means that the collector's release does not belong to the products.
	ErrMasks = errors.New("the masks do not cancel: the collector's release does not match the counted ballots")
)

// A Fault is something wrong that a trustee signed.
type Fault struct {
	// Trustee is the number, from 1, of the trustee at fault.
	Trustee      int
	Name, Reason string
}

// Error names the trustee and the reason.
func (f *Fault) Error() string {
	return fmt.Sprintf("trustee %d (%q) is at fault: %s", f.Trustee, f.Name, f.Reason)
}

// A Complaint is a trustee's signed claim to have been dealt a bad share.
// Nobody else can tell which of the two is right.
type Complaint struct{ Accuser, Dealer int }

// Error names both trustees.
func (c *Complaint) Error() string {
	return fmt.Sprintf("trustee %d reports a bad share from trustee %d; the key ceremony must start again", c.Accuser, c.Dealer)
}

// A QuorumError means that too few trustees have decrypted.
type QuorumError struct{ Have, Need int }

// Error says how many trustees are missing.
func (e *QuorumError) Error() string {
	missing := fmt.Sprintf("%d trustees are missing", e.Need-e.Have)
	if e.Need-e.Have == 1 {
		missing = "1 trustee is missing"
	}
	return fmt.Sprintf("%s: the count needs %d and has %d", missing, e.Need, e.Have)
}
