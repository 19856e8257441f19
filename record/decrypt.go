package record

import (
	"errors"
	"time"

	"narad/election"
	"narad/trustee"
)

// Release identifies the release in the verified record. A trustee stores it
// before decrypting, and passes it to every later call of Decrypt.
func (r *Report) Release() election.Hash { return r.rules.CountContext(r.state) }

// ClosingCode returns 160 bits that stand for the election id and the closing checkpoint,
// for trustees to compare. It is "" before the release.
func (r *Report) ClosingCode() string {
	if r.rules == nil || !r.state.Released() {
		return ""
	}
	return r.Release().Code()
}

// CheckMember says why key has no part in this record's count. A trustee checks that before
// storing Release, or a stranger's record could use up their one release.
func (r *Report) CheckMember(key *trustee.Key) error {
	if r.rules == nil {
		return errUnverified
	}
	return key.CheckMember(r.rules.Ceremony)
}

var errUnverified = errors.New("only a report from Verify can be decrypted")

// CheckDecrypt says why a trustee must not decrypt at the time now. Earlier is the
// Release that this key has decrypted before, or zero.
func (r *Report) CheckDecrypt(now time.Time, earlier election.Hash) error {
	if r.rules == nil {
		return errUnverified
	}
	if err := r.rules.CheckCountable(r.state, now); err != nil {
		return err
	}
	if earlier != (election.Hash{}) && earlier != r.Release() {
		return &election.Rejection{Rule: "one-release", Reason: "this key has decrypted a different release, and two releases would expose the ballots in which they differ; tell the other trustees and the organiser"}
	}
	return nil
}

// Decrypt returns a trustee's partial decryption of the verified record, unless
// CheckDecrypt fails. Verify has computed the products itself.
func (r *Report) Decrypt(key *trustee.Key, now time.Time, earlier election.Hash) (*trustee.Partial, error) {
	if err := r.CheckDecrypt(now, earlier); err != nil {
		return nil, err
	}
	if r.MixesLeft() > 0 {
		return nil, election.ErrTooFewMixes
	}
	release, err := r.rules.ParseRelease(r.state.Release)
	if err != nil {
		return nil, err
	}
	return key.Decrypt(r.rules.Ceremony, r.Release(), release.Products)
}
