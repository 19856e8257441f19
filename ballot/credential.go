package ballot

import (
	"crypto/ed25519"
	"crypto/rand"
	"encoding/base32"
	"errors"
	"fmt"
	"strings"
	"unicode"

	"narad/internal/wire"
)

// A Credential is a voter's secret: 120 random bits.
type Credential struct{ secret [CredentialSize]byte }

// CredentialSize is the length of a credential's secret in bytes.
const CredentialSize = 15

// CredentialFrom returns the credential with a secret, which must be unguessable.
func CredentialFrom(secret [CredentialSize]byte) Credential { return Credential{secret} }

// Crockford's alphabet has no I, L, O or U.
var codeEncoding = base32.NewEncoding("0123456789ABCDEFGHJKMNPQRSTVWXYZ").WithPadding(base32.NoPadding)

const codeLength = 24

// NewCredential draws a credential.
func NewCredential() Credential {
	var c Credential
	rand.Read(c.secret[:])
	return c
}

// Code returns the credential as a voter sees it: six groups of four characters.
func (c Credential) Code() string {
	plain := codeEncoding.EncodeToString(c.secret[:])
	groups := make([]string, codeLength/4)
	for i := range groups {
		groups[i] = plain[4*i : 4*i+4]
	}
	return strings.Join(groups, "-")
}

// Format keeps the secret out of logs and errors.
func (Credential) Format(f fmt.State, _ rune) { _, _ = f.Write([]byte("[credential]")) }

// ParseCredential reads a typed code. It forgives case, spaces, dashes and
// look-alike characters.
func ParseCredential(code string) (Credential, error) {
	plain := strings.Map(func(r rune) rune {
		switch r = unicode.ToUpper(r); {
		case r == 'O':
			return '0'
		case r == 'I' || r == 'L' || r == '|':
			return '1'
		case r == 'U':
			return 'V'
		case unicode.IsSpace(r) || unicode.In(r, unicode.Pd, unicode.Cf) || r == '.' || r == '_':
			return -1
		}
		return r
	}, code)
	if n := len([]rune(plain)); n != codeLength {
		return Credential{}, fmt.Errorf("a voting code has %d letters and digits, and this has %d; copy it again from your invitation", codeLength, n)
	}
	secret, err := codeEncoding.DecodeString(plain)
	if err != nil || len(secret) != CredentialSize {
		return Credential{}, errors.New("a voting code has only the letters A to Z and digits; copy it again from your invitation")
	}
	return Credential{[CredentialSize]byte(secret)}, nil
}

// Key derives the voter's signing key for an election.
func (c Credential) Key(election [32]byte) ed25519.PrivateKey {
	seed := wire.Labelled("credential").Raw(election[:]).Raw(c.secret[:]).Sum()
	return ed25519.NewKeyFromSeed(seed[:])
}

// PublicKey returns the key under which the voter is on the roll.
func (c Credential) PublicKey(election [32]byte) [32]byte {
	return [32]byte(c.Key(election)[ed25519.SeedSize:])
}
