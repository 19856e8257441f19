package solana

import (
	"encoding/binary"
	"errors"
	"fmt"
	"reflect"

	sol "github.com/gagliardetto/solana-go"

	"narad/election"
)

var little = binary.LittleEndian

// An Instruction is a value of one of the types below. Its encoding is its tag
// and then its fields in order; a final slice takes up the rest.
type Instruction interface{ tag() byte }

// A Candidate is one slot of the tally.
type Candidate struct {
	Label   [32]byte
	Largest uint64 // the most that one ballot can give it
}

type (
	// Create makes the election's account.
	Create struct {
		Name [32]byte
		Mode Mode
	}
	// AddCandidates appends candidates to the Position that exist.
	AddCandidates struct {
		Position   uint32
		Candidates []Candidate
	}
	// RemoveCandidate removes one candidate, and moves the later ones up.
	RemoveCandidate struct {
		Position uint32
		Label    [32]byte
	}
	// SetGenerators gives the slots from Position on their generators.
	SetGenerators struct {
		Position uint32
		Points   [][32]byte
	}
	// Open fixes the election id, and starts the voting.
	Open struct {
		ID, BlindingGenerator [32]byte
		CiphertextSize        uint32
	}
	// Cast begins a ballot.
	Cast struct {
		Credential          [32]byte
		Sequence            uint32
		Weight              uint64
		Commitment, Tracker [32]byte
		Ciphertext          []byte // the first bytes
	}
	// Continue adds ciphertext bytes to a ballot.
	Continue struct {
		Credential       [32]byte
		Sequence, Offset uint32
		Ciphertext       []byte
	}
	// Checkpoint records the log's size and root. An election.Checkpoint converts to it.
	Checkpoint struct {
		Size uint64
		Root election.Hash
	}
	// Close ends the voting. Log ends with the close entry.
	Close struct {
		Casts uint64 // replaced ballots too
		Log   election.Checkpoint
	}
	// Totals hands in the totals from Position on. Position 0 starts again.
	Totals struct {
		Position uint32
		Totals   []uint64
	}
	// Publish records the result. Log is the whole log.
	Publish struct {
		Blinding, ResultHash [32]byte
		Log                  election.Checkpoint
	}
	// Cancel ends the election without a result. Log is the whole log.
	Cancel struct{ Log election.Checkpoint }
	// Reclaim closes a voter's account, and pays its rent to the authority.
	Reclaim struct{ Credential [32]byte }
	// Shrink drops the election's slots, and pays their rent to the authority.
	Shrink struct{}
)

func (Create) tag() byte          { return 0 }
func (AddCandidates) tag() byte   { return 1 }
func (RemoveCandidate) tag() byte { return 2 }
func (SetGenerators) tag() byte   { return 3 }
func (Open) tag() byte            { return 4 }
func (Cast) tag() byte            { return 5 }
func (Continue) tag() byte        { return 6 }
func (Checkpoint) tag() byte      { return 7 }
func (Close) tag() byte           { return 8 }
func (Totals) tag() byte          { return 9 }
func (Publish) tag() byte         { return 10 }
func (Cancel) tag() byte          { return 11 }
func (Reclaim) tag() byte         { return 12 }
func (Shrink) tag() byte          { return 13 }

var byTag = [...]Instruction{
	Create{}, AddCandidates{}, RemoveCandidate{}, SetGenerators{}, Open{}, Cast{}, Continue{},
	Checkpoint{}, Close{}, Totals{}, Publish{}, Cancel{}, Reclaim{}, Shrink{},
}

// Encode returns an instruction's data.
func Encode(in Instruction) []byte {
	data := []byte{in.tag()}
	for _, field := range reflect.ValueOf(in).Fields() {
		data, _ = binary.Append(data, little, field.Interface()) // every field has a fixed layout
	}
	return data
}

// Decode is the inverse of Encode. It checks lengths, and leaves the rules to
// the program.
func Decode(data []byte) (Instruction, error) {
	if len(data) == 0 || int(data[0]) >= len(byTag) {
		return nil, errors.New("this is not an instruction of Narad's program")
	}
	in, rest := reflect.New(reflect.TypeOf(byTag[data[0]])).Elem(), data[1:]
	malformed := func() error { return fmt.Errorf("a %s instruction cannot have %d bytes", in.Type().Name(), len(data)) }
	for _, field := range in.Fields() {
		target := field.Addr().Interface()
		if field.Kind() == reflect.Slice {
			n := len(rest) / binary.Size(reflect.Zero(field.Type().Elem()).Interface())
			field.Set(reflect.MakeSlice(field.Type(), n, n))
			target = field.Interface()
		}
		n, err := binary.Decode(rest, little, target)
		if err != nil {
			return nil, malformed()
		}
		rest = rest[n:]
	}
	if len(rest) > 0 {
		return nil, malformed()
	}
	return in.Interface().(Instruction), nil
}

// Instruction returns in with the accounts that it takes at this site.
func (s Site) Instruction(in Instruction) *sol.GenericInstruction {
	accounts := sol.AccountMetaSlice{sol.Meta(s.Authority).WRITE().SIGNER(), sol.Meta(s.Election).WRITE()}
	switch in := in.(type) {
	case Create, AddCandidates:
		accounts.Append(sol.Meta(sol.SystemProgramID))
	case Cast:
		accounts = append(accounts, sol.Meta(s.Voter(in.Credential)).WRITE(), sol.Meta(sol.SystemProgramID))
	case Continue:
		accounts.Append(sol.Meta(s.Voter(in.Credential)).WRITE())
	case Reclaim:
		accounts.Append(sol.Meta(s.Voter(in.Credential)).WRITE())
	}
	return sol.NewInstruction(s.Program, accounts, Encode(in))
}

// Steps returns the instructions that a transaction carried out on this
// election, in order: none if it failed, or only mentions the election's address.
func (s Site) Steps(tx *Transaction) ([]Instruction, error) {
	if tx.Err != nil {
		return nil, nil //nolint:nilerr // a failed transaction changed nothing
	}
	var steps []Instruction
	for _, call := range tx.Calls {
		if call.Program != s.Program || len(call.Accounts) < 2 || call.Accounts[1] != s.Election {
			continue
		}
		step, err := Decode(call.Data)
		if err != nil {
			return nil, err
		}
		steps = append(steps, step)
	}
	return steps, nil
}
