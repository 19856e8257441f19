package solana

import (
	"encoding/binary"
	"errors"

	"narad/election"
)

// A Mode is an election.AnchorMode as the program numbers it.
type Mode uint8

// The modes.
const (
	ModeBallots     Mode = 1
	ModeCheckpoints Mode = 2
)

// ModeOf returns the program's number for a mode, or 0 for none.
func ModeOf(mode election.AnchorMode) Mode {
	return map[election.AnchorMode]Mode{election.AnchorBallots: ModeBallots, election.AnchorCheckpoints: ModeCheckpoints}[mode]
}

// A Stage is an election.Stage as the program numbers it.
type Stage uint8

// The stages.
const (
	Application Stage = iota
	Voting
	Closed
	Published
	Cancelled
)

// String returns the text of the election.Stage.
func (s Stage) String() string {
	if s > Cancelled {
		return "unknown"
	}
	return string([...]election.Stage{election.Application, election.Voting, election.Closed, election.Published, election.Cancelled}[s])
}

const (
	electionKind, voterKind = 1, 2
	accountVersion          = 1

	headerSize, slotSize, voterSize = 328, 80, 50
)

// An ElectionHeader is the part of an election's account that stays for ever.
type ElectionHeader struct {
	Mode      Mode
	Stage     Stage
	SlotCount uint32
	Authority Address
	Name, ID  [32]byte
	// Steps counts the instructions that have succeeded, Reclaim and Shrink aside.
	Steps uint64
	Log   election.Checkpoint
	// Casts counts whole ballots, replaced ones too; Ballots and Weight count
	// credentials. Unfinished ballots still lack ciphertext bytes.
	Casts, Ballots, Weight, Unfinished            uint64
	CiphertextSize, GeneratorsSet, TotalsReceived uint32
	_                                             uint32

	Sum               [32]byte // Σ weight·C
	BlindingGenerator [32]byte
	TotalsSum         [32]byte // Σ total·G
	ResultHash        [32]byte
}

// A Slot is a candidate with its generator and its total.
type Slot struct {
	Candidate
	Generator [32]byte
	Total     uint64
}

// An ElectionAccount is the state of an election on chain.
type ElectionAccount struct {
	ElectionHeader
	Slots []Slot // empty after Shrink
}

// ParseElection decodes the data of an election's account.
func ParseElection(data []byte) (*ElectionAccount, error) {
	malformed, e := errors.New("the account does not hold an election in a format that this version of Narad knows"), new(ElectionAccount)
	if len(data) < headerSize || data[0] != electionKind || data[1] != accountVersion {
		return nil, malformed
	}
	if _, err := binary.Decode(data[2:], little, &e.ElectionHeader); err != nil || e.Stage > Cancelled {
		return nil, malformed
	}
	if len(data) == headerSize && e.Stage >= Published {
		return e, nil
	}
	if uint64(len(data)-headerSize) < uint64(e.SlotCount)*slotSize {
		return nil, malformed
	}
	e.Slots = make([]Slot, e.SlotCount)
	_, err := binary.Decode(data[headerSize:], little, e.Slots)
	return e, err
}

// A VoterAccount describes the last ballot that a credential has begun.
type VoterAccount struct {
	Sequence   uint32
	Received   uint32 // ciphertext bytes
	Weight     uint64
	Commitment [32]byte
}

// ParseVoter decodes the data of a voter's account.
func ParseVoter(data []byte) (*VoterAccount, error) {
	if len(data) != voterSize || data[0] != voterKind || data[1] != accountVersion {
		return nil, errors.New("the account does not hold a voter in a format that this version of Narad knows")
	}
	v := new(VoterAccount)
	_, err := binary.Decode(data[2:], little, v)
	return v, err
}
