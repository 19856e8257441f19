// Package solana is the client of Narad's Solana program, whose accounts and
// instructions docs/solana-program.md describes.
//
// [SetupSteps], [BallotSteps] and [ResultSteps] map an election to instructions,
// each of which fits one transaction. A [Site] turns an instruction into one that
// [Sign] takes, and a [Cluster] sends it and reads it back.
package solana

import (
	"crypto/sha256"
	"errors"

	sol "github.com/gagliardetto/solana-go"

	"narad/election"
)

type (
	// An Address names an account. Its text is base58.
	Address = sol.PublicKey
	// A Signature names a transaction. Its text is base58.
	Signature = sol.Signature
	// A Keypair signs and pays for transactions.
	Keypair = sol.PrivateKey
)

// ParseAddress decodes an address. The error does not repeat the text, which may
// be a key pasted by mistake.
func ParseAddress(text string) (Address, error) {
	address, err := sol.PublicKeyFromBase58(text)
	if err != nil {
		return Address{}, errors.New("this is not a Solana address; copy all of its 32 to 44 letters and digits")
	}
	return address, nil
}

// A Site is where one election lives on a cluster.
type Site struct {
	Program, Authority Address
	Name               [32]byte // SHA-256 of the election's reference
	Election           Address  // the election's account
}

// NewSite returns the site of the election with a reference.
func NewSite(program, authority Address, reference string) Site {
	name := nameOf(reference)
	return Site{program, authority, name, derive(program, []byte("election"), authority[:], name[:])}
}

// SiteOf returns the site that a manifest names.
func SiteOf(m *election.Manifest) Site {
	return NewSite(m.Anchor.Program, m.Anchor.Authority, m.Reference)
}

// Voter returns the address of a credential's account.
func (s Site) Voter(credential [32]byte) Address {
	return derive(s.Program, []byte("voter"), s.Election[:], credential[:])
}

func nameOf(reference string) [32]byte { return sha256.Sum256([]byte(reference)) }

func derive(program Address, seeds ...[]byte) Address {
	address, _, _ := sol.FindProgramAddress(seeds, program) // fails with probability 2^-255
	return address
}
