package election

import (
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"time"

	"golang.org/x/mod/sumdb/tlog"

	"narad/ballot"
	"narad/internal/math/curve"
	"narad/internal/wire"
)

// A Kind is a kind of log entry.
type Kind uint8

// The kinds of entry. Only an election with mixed questions has the last three.
const (
	KindManifest Kind = iota + 1
	KindCeremony
	KindRoll
	KindDeadline
	KindBallot
	KindClose
	KindRelease
	KindPartial
	KindResult
	KindCancel
	KindMix
	KindOpening
	KindPiece
)

func (k Kind) String() string {
	names := [...]string{"manifest", "key ceremony", "roll change", "deadline change", "ballot", "close", "release", "partial decryption", "result", "cancellation", "mix", "opening", "piece"}
	if k < KindManifest || k > KindPiece {
		return fmt.Sprintf("unknown kind %d", uint8(k))
	}
	return names[k-1]
}

// MaxEntrySize is the most bytes that an entry can have.
const MaxEntrySize = 8 << 20

// entryOverhead is the kind, the time and the stamp.
const entryOverhead = 1 + 8 + ed25519.SignatureSize

// An Entry is a leaf of the log. Its stamp is a signature on its place and time:
// the collector's up to the release, and the board's after it. On a ballot, the
// stamp is the collector's receipt.
type Entry struct {
	Index uint64 // not part of the encoding, but covered by the stamp
	Kind  Kind
	Time  time.Time
	Body  []byte
	Stamp [64]byte
	// Ballot is the parsed body of an entry of KindBallot.
	Ballot *ballot.Ballot

	stamper [32]byte // set by Rules.Apply
}

// Marshal returns the leaf's bytes.
func (e *Entry) Marshal() []byte {
	return new(wire.Writer).Grow(entryOverhead + len(e.Body)).U8(uint8(e.Kind)).U64(seconds(e.Time)).Raw(e.Body).Raw(e.Stamp[:]).Bytes()
}

// leafHash is tlog.RecordHash of Marshal, without copying the body.
func (e *Entry) leafHash() (sum tlog.Hash) {
	h := sha256.New()
	h.Write(binary.BigEndian.AppendUint64(append(make([]byte, 0, 10), 0, uint8(e.Kind)), seconds(e.Time)))
	h.Write(e.Body)
	h.Write(e.Stamp[:])
	h.Sum(sum[:0])
	return sum
}

// SplitEntry decodes an entry's frame but not its body. It keeps data.
func SplitEntry(index uint64, data []byte) (*Entry, error) {
	r := wire.NewReader(data)
	kind, at := Kind(r.U8()), r.U64()
	e := &Entry{Index: index, Kind: kind, Time: instant(at), Body: r.Raw(len(data) - entryOverhead)}
	r.Fill(e.Stamp[:])
	if r.Done() != nil || at == 0 || at > lastSecond || len(data) > MaxEntrySize {
		return nil, reject("encoding", "the entry has an impossible size or time")
	}
	return e, nil
}

// ParseEntry is SplitEntry, and also parses a ballot.
func (e *Election) ParseEntry(index uint64, data []byte) (*Entry, error) {
	entry, err := SplitEntry(index, data)
	if err == nil && entry.Kind == KindBallot {
		entry.Ballot, err = e.Scheme.Parse(entry.Body)
	}
	return entry, err
}

// BallotEntry returns an unstamped entry for b.
func BallotEntry(b *ballot.Ballot) *Entry {
	return &Entry{Kind: KindBallot, Body: b.Bytes(), Ballot: b}
}

// Stamp makes entry the next one after state. Time in a log never runs backwards.
func (e *Election) Stamp(entry *Entry, state *State, now time.Time, key ed25519.PrivateKey) {
	entry.Index, entry.Time = state.Size, instant(max(seconds(now), seconds(state.Time)))
	entry.Stamp = [64]byte(ed25519.Sign(key, e.stampMessage(entry)))
}

func (e *Election) stampMessage(entry *Entry) []byte {
	var digest [32]byte
	if entry.Ballot != nil {
		digest = entry.Ballot.Tracker
	} else {
		digest = sha256.Sum256(entry.Body)
	}
	return wire.Labelled("stamp").Raw(e.ID[:]).U64(entry.Index).U8(uint8(entry.Kind)).U64(seconds(entry.Time)).Raw(digest[:]).Bytes()
}

// signBody returns content followed by a signature on it, for an entry of a kind.
func signBody(id Hash, kind Kind, content []byte, key ed25519.PrivateKey) []byte {
	return append(content, ed25519.Sign(key, bodyMessage(id, kind, content))...)
}

func bodyMessage(id Hash, kind Kind, content []byte) []byte {
	return wire.Labelled("order").Raw(id[:]).U8(uint8(kind)).Raw(content).Bytes()
}

// openBody checks the signature that ends an entry's body and returns a reader
// of what it covers.
func (e *Election) openBody(entry *Entry, role string, key [32]byte) (*wire.Reader, error) {
	if n := len(entry.Body) - ed25519.SignatureSize; n >= 0 {
		content := entry.Body[:n]
		if (curve.Signed{Key: key, Message: bodyMessage(e.ID, entry.Kind, content), Signature: [64]byte(entry.Body[n:])}).Verify() {
			return wire.NewReader(content), nil
		}
	}
	return nil, reject("authority", "the %s is not signed by this election's %s", entry.Kind, role)
}

// finish reports a malformed body.
func finish(r *wire.Reader, kind Kind) error {
	if err := r.Done(); err != nil {
		return reject("encoding", "the %s is malformed: %v", kind, err)
	}
	return nil
}
