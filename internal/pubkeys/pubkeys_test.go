package pubkeys

import (
	"math/rand"
	"testing"

	"narad/ballot"
	"narad/election"
)

var testID = election.Hash{1, 2, 3}

func randomSecrets(n int) []Secret {
	rng, secrets := rand.New(rand.NewSource(int64(n))), make([]Secret, n)
	for i := range secrets {
		rng.Read(secrets[i][:])
	}
	return secrets
}

func checkKeys(t *testing.T, times multiply, sizes ...int) {
	t.Helper()
	for _, n := range sizes {
		secrets := randomSecrets(n)
		keys, err := derive(testID, secrets, times)
		if err != nil || len(keys) != n {
			t.Fatalf("%d of %d keys: %v", len(keys), n, err)
		}
		for i, secret := range secrets {
			if keys[i] != ballot.CredentialFrom(secret).PublicKey(testID) {
				t.Fatalf("key %d of %d is not its credential's", i, n)
			}
		}
	}
}

func TestKeysAreThoseOfTheCredentials(t *testing.T) {
	checkKeys(t, multiplyEach, 0, 1, perBatch+1)
	checkKeys(t, multiplier(), 0, 1, 7, 8, 9, perBatch, 4*perBatch+3)
}

func TestAWrongProductIsRefused(t *testing.T) {
	_, err := derive(testID, randomSecrets(3), func(points []point, scalars [][32]byte) {
		multiplyEach(points, scalars)
		points[0] = points[1]
	})
	if err == nil {
		t.Fatal("a wrong key passed")
	}
}

func TestSecretOfReadsACode(t *testing.T) {
	for _, secret := range randomSecrets(50) {
		code := ballot.CredentialFrom(secret).Code()
		if got, err := SecretOf(code); got != secret || err != nil {
			t.Fatalf("a code did not give its secret: %v", err)
		}
		if _, err := SecretOf(code[1:]); err == nil {
			t.Fatal("a short code passed")
		}
	}
}

func BenchmarkDerive(b *testing.B) {
	secrets := randomSecrets(perBatch)
	for b.Loop() {
		_, _ = Derive(testID, secrets)
	}
	b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*perBatch), "µs/key")
}
