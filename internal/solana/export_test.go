package solana

import "testing"

// AlterBinary changes the program that this package embeds, until the test ends.
func AlterBinary(t *testing.T, alter func([]byte) []byte) {
	original := programBinary
	programBinary = alter(append([]byte(nil), original...))
	t.Cleanup(func() { programBinary = original })
}
