package record

import (
	"bytes"
	"context"
	"sync"

	"narad/election"
)

var knownRules sync.Map

// VerifyCached is Verify, but checks each sound pair of manifest and ceremony
// only once, which lets a test verify hundreds of records.
func VerifyCached(ctx context.Context, file []byte, opts Options) (*Report, error) {
	newRules := func(e *election.Election, transcript []byte) (*election.Rules, error) {
		key := e.ID.String() + string(transcript)
		if rules, ok := knownRules.Load(key); ok {
			return rules.(*election.Rules), nil
		}
		rules, err := election.NewRules(e, transcript)
		if err == nil {
			knownRules.Store(key, rules)
		}
		return rules, err
	}
	return (&verifier{Options: opts, newRules: newRules}).verify(ctx, bytes.NewReader(file))
}
