package ballot

import (
	"errors"
	"math/big"

	"narad/internal/math/curve"
	"narad/internal/wire"
	"narad/mix"
)

// A Rejection names the rule that something breaks.
type Rejection struct {
	Rule   string // a short, stable name; docs/protocol.md lists them
	Reason string
}

func (r *Rejection) Error() string { return r.Reason + " (rule: " + r.Rule + ")" }

// A Ballot is the public part of a vote. Its fields are read-only.
type Ballot struct {
	Credential  [32]byte // the voter's public key
	Sequence    uint32   // 1 for a credential's first ballot
	Previous    [32]byte // the tracker of the ballot that this replaces, or zero
	Commitment  [32]byte
	Ciphertexts []*big.Int
	Chunks      []mix.Chunk // of the mixed questions, in order
	Tracker     [32]byte

	proof
	signature [64]byte
	encoded   []byte
}

type proof struct {
	bitCommitment [32]byte      // W
	slotMask      [32]byte      // TC
	bitMask       [32]byte      // TW
	keyMasks      []*big.Int    // A
	chunkFirsts   [][2][32]byte // TE and TT
	seal          [32]byte

	challenge        *big.Int      // e
	bitResponses     []*big.Int    // z_u
	blindingResponse *big.Int      // z_r
	bitBlinding      *curve.Scalar // z_w
	keyResponses     []*big.Int    // z_s
	chunkResponses   []mix.Secret
}

// Bytes returns the ballot's encoding, which the caller must not change.
func (b *Ballot) Bytes() []byte { return b.encoded }

// Size returns the length of every encoded ballot of this election.
func (s *Scheme) Size() int {
	return 1 + 32 + 4 + 32 + 4*32 + 32 + len(s.blocks)*(2*s.elementSize()+bytesFor(s.keyResponseBits())) +
		(challengeBits+s.form.bits*bitResponseBits+blindingResponseBits)/8 + 32 + s.form.chunks*chunkSize + 64
}

// writeStatement writes everything that is fixed before the challenge.
func (s *Scheme) writeStatement(w *wire.Writer, b *Ballot) *wire.Writer {
	w.U8(s.form.version).Raw(b.Credential[:]).U32(b.Sequence).Raw(b.Previous[:]).
		Raw(b.Commitment[:]).Raw(b.bitCommitment[:]).Raw(b.slotMask[:]).Raw(b.bitMask[:]).
		Ints(b.Ciphertexts, s.elementSize()).Ints(b.keyMasks, s.elementSize())
	return b.writeChunks(w).Raw(b.seal[:])
}

// body returns the encoding up to the signature.
func (s *Scheme) body(b *Ballot) []byte {
	w := s.writeStatement(new(wire.Writer), b).
		Int(b.challenge, challengeBits/8).Ints(b.bitResponses, bitResponseBits/8).
		Int(b.blindingResponse, blindingResponseBits/8).Raw(b.bitBlinding.Bytes()).
		Ints(b.keyResponses, bytesFor(s.keyResponseBits()))
	return writeSecrets(w, b.chunkResponses).Bytes()
}

// Parse decodes a ballot, and keeps data. It checks ranges but no proof.
func (s *Scheme) Parse(data []byte) (*Ballot, error) {
	b, r := &Ballot{encoded: data}, wire.NewReader(data)
	r.Version(s.form.version)
	r.Fill(b.Credential[:])
	b.Sequence = r.U32()
	for _, field := range []*[32]byte{&b.Previous, &b.Commitment, &b.bitCommitment, &b.slotMask, &b.bitMask} {
		r.Fill(field[:])
	}
	b.Ciphertexts = s.readElements(r)
	b.keyMasks = s.readElements(r)
	b.readChunks(r, s.form.chunks)
	r.Fill(b.seal[:])
	b.challenge = r.Int(challengeBits / 8)
	b.bitResponses = r.Ints(s.form.bits, bitResponseBits/8)
	b.blindingResponse = r.Int(blindingResponseBits / 8)
	b.bitBlinding = curve.ReadScalar(r)
	for range s.blocks {
		b.keyResponses = append(b.keyResponses, readResponse(r, s.keyResponseBits()))
	}
	b.chunkResponses = readSecrets(r, s.form.chunks)
	r.Fill(b.signature[:])
	if err := r.Done(); err != nil {
		return nil, &Rejection{"encoding", "this is not a ballot of this election: " + err.Error()}
	}
	b.Tracker = s.tracker(b.Credential, b.Sequence, b.Commitment, b.Chunks, restHash(data))
	return b, nil
}

var errRange = errors.New("a number is out of range")

func readResponse(r *wire.Reader, bits int) *big.Int {
	z := r.Int(bytesFor(bits))
	if z.BitLen() > bits {
		r.Fail(errRange)
	}
	return z
}

// readElement reads 0 < x < modulus. The equations that x enters have a unit on
// their other side, so they hold only if x is a unit too.
func readElement(r *wire.Reader, size int, modulus *big.Int) *big.Int {
	x := r.Int(size)
	if x.Sign() == 0 || x.Cmp(modulus) >= 0 {
		r.Fail(errRange)
	}
	return x
}

// readElements reads one element mod N² per ciphertext.
func (s *Scheme) readElements(r *wire.Reader) []*big.Int {
	xs := make([]*big.Int, len(s.blocks))
	for i := range xs {
		xs[i] = readElement(r, s.elementSize(), s.params.Group.NSquared)
	}
	return xs
}

// challenger returns the function that hashes the election, a statement and its equations'
// offsets. It reuses one buffer, so it serves one goroutine.
func (s *Scheme) challenger() func(b *Ballot, offsets []*big.Int) *big.Int {
	w := wire.Labelled("challenge").Grow(s.Size()).Raw(s.params.Election[:])
	start := len(w.Bytes())
	return func(b *Ballot, offsets []*big.Int) *big.Int {
		s.writeStatement(w.Truncate(start), b)
		for _, d := range offsets {
			w.Raw(curve.Reduce(d).Bytes())
		}
		sum := w.Sum()
		return new(big.Int).SetBytes(sum[:challengeBits/8])
	}
}

// signedMessage returns what a voter signs, given a ballot's body.
func (s *Scheme) signedMessage(body []byte) []byte {
	sum := wire.Labelled("ballot").Raw(s.params.Election[:]).SumWith(body)
	return sum[:]
}

func restHash(encoded []byte) [32]byte { return wire.Labelled("rest").SumWith(encoded) }

func (s *Scheme) tracker(credential [32]byte, sequence uint32, commitment [32]byte, chunks []mix.Chunk, rest [32]byte) [32]byte {
	w := wire.Labelled("tracker").Raw(s.params.Election[:]).Raw(credential[:]).U32(sequence).Raw(commitment[:])
	for _, chunk := range chunks {
		w.Raw(chunk.Bytes())
	}
	return w.Raw(rest[:]).Sum()
}
