package curve

import (
	"crypto/rand"
	"crypto/sha512"

	"filippo.io/edwards25519"
	"github.com/hdevalence/ed25519consensus"
)

// A Signed is a message with its Ed25519 signature.
type Signed struct {
	Key       [32]byte
	Message   []byte
	Signature [64]byte
}

// Verify reports whether the signature is good under the rules of ZIP 215, by
// which a batch and its single checks always agree.
func (s Signed) Verify() bool { return ed25519consensus.Verify(s.Key[:], s.Message, s.Signature[:]) }

// Verify reports whether every signature is good. With a random 128-bit z for each,
// it tests 8·(Σ z·R + Σ zk·A - (Σ z·s)·B) = 0. Neighbours with the same key A, such
// as the collector's stamps, share one term.
func Verify(all ...Signed) bool {
	if len(all) == 1 {
		return all[0].Verify()
	}
	// The terms are B, and then each A and R in the order of encoded.
	factors, encoded := make([]edwards25519.Scalar, 1, 1+2*len(all)), make([]byte, 0, 64*len(all))
	var weight [32]byte
	var hashed []byte
	var ofKey *edwards25519.Scalar
	var s, z, k edwards25519.Scalar
	for i, signed := range all {
		if i == 0 || signed.Key != all[i-1].Key {
			factors, encoded = append(factors, edwards25519.Scalar{}), append(encoded, signed.Key[:]...)
			ofKey = &factors[len(factors)-1]
		}
		if _, err := s.SetCanonicalBytes(signed.Signature[32:]); err != nil {
			return false
		}
		rand.Read(weight[:16])
		_, _ = z.SetCanonicalBytes(weight[:])
		hashed = append(append(append(hashed[:0], signed.Signature[:32]...), signed.Key[:]...), signed.Message...)
		digest := sha512.Sum512(hashed)
		_, _ = k.SetUniformBytes(digest[:])
		ofKey.MultiplyAdd(&z, &k, ofKey)
		factors[0].Subtract(&factors[0], s.Multiply(&z, &s))
		factors, encoded = append(factors, z), append(encoded, signed.Signature[:32]...)
	}
	decoded := make([]edwards25519.Point, len(factors))
	if decoded[0].Set(edwards25519.NewGeneratorPoint()); !decodeEdwards(decoded[1:], encoded) {
		return false
	}
	scalars, points := make([]*edwards25519.Scalar, len(factors)), make([]*edwards25519.Point, len(factors))
	for i := range decoded {
		scalars[i], points[i] = &factors[i], &decoded[i]
	}
	identity := edwards25519.NewIdentityPoint()
	var sum *edwards25519.Point
	if len(points) < bucketsFrom {
		sum = edwards25519.NewIdentityPoint().VarTimeMultiScalarMult(scalars, points)
	} else {
		sum = manySum(identity, scalars, points)
	}
	return sum.MultByCofactor(sum).Equal(identity) == 1
}

func decodeEdwards(points []edwards25519.Point, encoded []byte) bool {
	if tried, ok := decodeVector(points, encoded); tried {
		return ok
	}
	for i := range points {
		if _, err := points[i].SetBytes(encoded[32*i:][:32]); err != nil {
			return false
		}
	}
	return true
}
