package curve

import "github.com/hdevalence/ed25519consensus"

// A Signed is a message with its Ed25519 signature.
type Signed struct {
	Key       [32]byte
	Message   []byte
	Signature [64]byte
}

// Verify reports whether every signature is good under the rules of ZIP 215, by
// which a batch and its single checks always agree.
func Verify(all ...Signed) bool {
	if len(all) == 1 {
		return ed25519consensus.Verify(all[0].Key[:], all[0].Message, all[0].Signature[:])
	}
	v := ed25519consensus.NewPreallocatedBatchVerifier(len(all))
	for i := range all {
		v.Add(all[i].Key[:], all[i].Message, all[i].Signature[:])
	}
	return len(all) == 0 || v.Verify()
}
