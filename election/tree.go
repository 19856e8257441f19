package election

import (
	"bytes"
	"crypto/ed25519"
	"encoding/base64"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/mod/sumdb/note"
	"golang.org/x/mod/sumdb/tlog"

	"narad/internal/wire"
)

// A Tree is the right edge of the log's Merkle tree (RFC 6962): enough to append
// a leaf and to give the root.
type Tree struct {
	Size  uint64
	peaks []tlog.Hash // roots of the full subtrees, largest first
}

// append adds a leaf by its hash. It returns that hash, then the roots of the subtrees
// that the leaf completes: the stored hashes of package tlog.
func (t *Tree) append(leaf tlog.Hash) []tlog.Hash {
	hashes := append(make([]tlog.Hash, 0, 2), leaf)
	for n := t.Size; n&1 == 1; n >>= 1 {
		hashes = append(hashes, tlog.NodeHash(t.peaks[len(t.peaks)-1], hashes[len(hashes)-1]))
		t.peaks = t.peaks[:len(t.peaks)-1]
	}
	t.peaks, t.Size = append(t.peaks, hashes[len(hashes)-1]), t.Size+1
	return hashes
}

// Checkpoint returns the tree's size and root.
func (t *Tree) Checkpoint() Checkpoint {
	c := Checkpoint{Size: t.Size}
	for i, peak := range slices.Backward(t.peaks) {
		if i < len(t.peaks)-1 {
			peak = tlog.NodeHash(peak, tlog.Hash(c.Root))
		}
		c.Root = Hash(peak)
	}
	return c
}

func readHashes(r *wire.Reader) []tlog.Hash {
	hashes := make([]tlog.Hash, r.Count(64))
	for i := range hashes {
		r.Fill(hashes[i][:])
	}
	return hashes
}

// A Checkpoint commits to the first Size entries of a log.
type Checkpoint struct {
	Size uint64 `json:"size"`
	Root Hash   `json:"root"`
}

const originPrefix = "narad/"

// checkpointSigner is a note.Signer for an election's board.
type checkpointSigner struct {
	note.Verifier
	sign func(message []byte) []byte
}

func (s checkpointSigner) Sign(message []byte) ([]byte, error) { return s.sign(message), nil }

func (e *Election) checkpointVerifier() note.Verifier {
	// Neither call can fail: the name has no spaces and the key has 32 bytes.
	key, _ := note.NewEd25519VerifierKey(originPrefix+e.ID.String(), e.BoardKey[:])
	verifier, _ := note.NewVerifier(key)
	return verifier
}

func (e *Election) checkpointNote(c Checkpoint, sign func([]byte) []byte) []byte {
	text := fmt.Sprintf("%s%s\n%d\n%s\n", originPrefix, e.ID, c.Size, tlog.Hash(c.Root))
	signed, _ := note.Sign(&note.Note{Text: text}, checkpointSigner{e.checkpointVerifier(), sign})
	return signed
}

// SignCheckpoint returns c as a signed note in the C2SP checkpoint format.
func (e *Election) SignCheckpoint(c Checkpoint, board ed25519.PrivateKey) []byte {
	return e.checkpointNote(c, func(message []byte) []byte { return ed25519.Sign(board, message) })
}

// OpenCheckpoint checks a checkpoint signed by this election's board. It ignores the
// signatures of others, such as witnesses, as the signed-note format asks.
func (e *Election) OpenCheckpoint(signed []byte) (Checkpoint, error) {
	c, _, err := e.BoardCheckpoint(signed)
	return c, err
}

// BoardCheckpoint is OpenCheckpoint, and also returns the note without others' signatures:
// the exact bytes that SignCheckpoint wrote.
func (e *Election) BoardCheckpoint(signed []byte) (Checkpoint, []byte, error) {
	n, err := note.Open(signed, note.VerifierList(e.checkpointVerifier()))
	if err != nil {
		return Checkpoint{}, nil, reject("checkpoint", "the checkpoint is not signed by this election's board")
	}
	if lines := strings.Split(n.Text, "\n"); len(lines) == 4 {
		size, _ := strconv.ParseUint(lines[1], 10, 62)
		root, _ := tlog.ParseHash(lines[2])
		signature, _ := base64.StdEncoding.DecodeString(n.Sigs[0].Base64)
		c := Checkpoint{size, Hash(root)}
		own := e.checkpointNote(c, func([]byte) []byte { return signature[len(signature)-ed25519.SignatureSize:] })
		if line, ok := bytes.CutPrefix(own, []byte(n.Text)); ok && bytes.Contains(signed, line) {
			return c, own, nil
		}
	}
	return Checkpoint{}, nil, reject("checkpoint", "the checkpoint is not in canonical form")
}
