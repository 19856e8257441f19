// Package pubkeys derives the public keys of many credentials at once, for whoever issues a
// whole roll. Like crypto/ed25519, it neither branches on a secret nor looks anything up by one.
package pubkeys

import (
	"crypto/sha512"
	"encoding/base32"
	"errors"
	"runtime"
	"strings"

	"filippo.io/edwards25519"
	"filippo.io/edwards25519/field"
	"golang.org/x/sync/errgroup"

	"narad/ballot"
	"narad/election"
	"narad/internal/wire"
)

// Alphabet is the characters of a code, in order.
const Alphabet = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"

// perBatch keys share one inversion, and one comparison with package ballot.
const perBatch = 256

var codeEncoding = base32.NewEncoding(Alphabet).WithPadding(base32.NoPadding)

// A Secret is what ballot.CredentialFrom takes.
type Secret = [ballot.CredentialSize]byte

// SecretOf returns the secret of a code as Credential.Code writes it.
func SecretOf(code string) (Secret, error) {
	secret, err := codeEncoding.DecodeString(strings.ReplaceAll(code, "-", ""))
	if err != nil || len(secret) != ballot.CredentialSize {
		return Secret{}, errors.New("a stored voting code is damaged")
	}
	return Secret(secret), nil
}

// Derive returns Credential.PublicKey for each secret. It uses every core.
func Derive(id election.Hash, secrets []Secret) ([]election.Hash, error) {
	return derive(id, secrets, multiplier())
}

// A point is (x/z, y/z).
type point struct{ x, y, z field.Element }

// A multiply sets each point to the base point times a clamped, little-endian scalar.
type multiply func(points []point, scalars [][32]byte)

func multiplyEach(points []point, scalars [][32]byte) {
	var p edwards25519.Point
	var s edwards25519.Scalar
	for i := range scalars {
		_, _ = s.SetBytesWithClamping(scalars[i][:])
		x, y, z, _ := p.ScalarBaseMult(&s).ExtendedCoordinates()
		points[i] = point{*x, *y, *z}
	}
}

func derive(id election.Hash, secrets []Secret, times multiply) ([]election.Hash, error) {
	keys := make([]election.Hash, len(secrets))
	prefix := wire.Labelled("credential").Raw(id[:])
	var workers errgroup.Group
	workers.SetLimit(runtime.GOMAXPROCS(0))
	for first := 0; first < len(secrets); first += perBatch {
		batch := secrets[first:min(first+perBatch, len(secrets))]
		workers.Go(func() error {
			scalars, points := make([][32]byte, len(batch)), make([]point, len(batch))
			defer clear(scalars)
			for i := range batch {
				scalars[i] = scalarOf(prefix.SumWith(batch[i][:]))
			}
			times(points, scalars)
			encode(keys[first:], points)
			if keys[first] != ballot.CredentialFrom(batch[0]).PublicKey(id) {
				return errors.New("two computations of a voter's public key differ; check this machine's memory, and try again")
			}
			return nil
		})
	}
	return keys, workers.Wait()
}

// scalarOf follows section 5.1.5 of RFC 8032.
func scalarOf(seed [32]byte) [32]byte {
	h := sha512.Sum512(seed[:])
	h[0], h[31] = h[0]&248, h[31]&63|64
	return [32]byte(h[:32])
}

// encode writes points as Ed25519 does, with one inversion for all of them.
func encode(keys []election.Hash, points []point) {
	before := make([]field.Element, len(points)) // the product of the earlier z
	var all, inverse field.Element
	all.One()
	for i := range points {
		before[i] = all
		all.Multiply(&all, &points[i].z)
	}
	all.Invert(&all)
	for i := len(points) - 1; i >= 0; i-- {
		p := &points[i]
		inverse.Multiply(&all, &before[i])
		all.Multiply(&all, &p.z)
		copy(keys[i][:], p.y.Multiply(&p.y, &inverse).Bytes())
		keys[i][31] |= byte(p.x.Multiply(&p.x, &inverse).IsNegative() << 7)
	}
}
