package ballot

import (
	"crypto/ed25519"
	"crypto/rand"
	"errors"
	"math/big"
	"slices"
	"sync/atomic"

	"narad/internal/math/curve"
	"narad/mix"
)

// A Voter says whose ballot is being made, and which one it replaces.
type Voter struct {
	Key      ed25519.PrivateKey
	Sequence uint32   // 1 for the first ballot
	Previous [32]byte // zero for the first ballot
}

// A Prepared holds the secrets of one ballot, and every power that does not
// depend on the vote. It serves once: two responses under one mask reveal the vote.
type Prepared struct {
	scheme *Scheme
	used   atomic.Bool
	secrets

	keyPowers, maskPowers []*big.Int // H^s and H^α
	ballot                Ballot     // with TC, TW, A and the seal
	envelope              Envelope   // all but z_μ
}

type secrets struct {
	r, beta, mu, nu    *big.Int
	w, omega           *curve.Scalar
	gamma              []*big.Int // per bit
	s, alpha           []*big.Int // per ciphertext
	chunks, chunkMasks []mix.Secret
}

// A Vote is a finished ballot with what stays private.
type Vote struct {
	Ballot   *Ballot
	Envelope *Envelope
	// Audit reveals the vote. A ballot whose audit has been shown must never be cast.
	Audit *Audit
}

func powerOfTwo(bits int) *big.Int { return new(big.Int).Lsh(big.NewInt(1), uint(bits)) }

func randomBelow(limit *big.Int) *big.Int {
	x, err := rand.Int(rand.Reader, limit)
	if err != nil {
		panic(err) // crypto/rand does not fail
	}
	return x
}

// mask draws a mask such that mask + challenge·secret stays below 2^bits.
func mask(bits, secretBits int) *big.Int {
	limit := powerOfTwo(bits)
	return randomBelow(limit.Sub(limit, powerOfTwo(secretBits+challengeBits)))
}

// Prepare draws the secrets of one ballot and does nearly all of its work.
func (s *Scheme) Prepare() *Prepared { return s.prepare(s.drawSecrets()) }

func (s *Scheme) drawSecrets() secrets {
	k := secrets{
		r: randomBelow(powerOfTwo(blindingBits)), beta: mask(blindingResponseBits, blindingBits),
		mu: randomBelow(powerOfTwo(s.hidingBits())), nu: mask(s.hidingResponseBits(), s.hidingBits()),
		w: curve.RandomScalar(), omega: curve.RandomScalar(),
	}
	for range s.form.bits {
		k.gamma = append(k.gamma, mask(bitResponseBits, 0))
	}
	two := big.NewInt(2)
	for range s.blocks {
		key := randomBelow(new(big.Int).Sub(s.params.Group.NSquared, two))
		k.s = append(k.s, key.Add(key, two))
		k.alpha = append(k.alpha, mask(s.keyResponseBits(), 2*s.modulusBits()))
	}
	for range s.form.chunks {
		k.chunks, k.chunkMasks = append(k.chunks, mix.NewSecret()), append(k.chunkMasks, mix.NewSecret())
	}
	return k
}

func (s *Scheme) prepare(k secrets) *Prepared {
	p, n, g := &Prepared{scheme: s, secrets: k}, len(s.blocks), s.generators()
	exponents := slices.Concat(k.s, k.alpha)
	powers, auxes := s.base().ExpVarTime(exponents...), s.key().ExpVarTime(exponents...)
	p.keyPowers, p.maskPowers = powers[:n], powers[n:]

	// D = g^r·h^μ and TD = g^β·h^ν
	gs, hs := s.blindingBase().ExpVarTime(k.r, k.beta), s.hidingBase().ExpVarTime(k.mu, k.nu)
	p.envelope = Envelope{
		aux: auxes[:n:n], auxMasks: auxes[n:],
		integer: mulMod(gs[0], hs[0], s.params.Group.N), integerMask: mulMod(gs[1], hs[1], s.params.Group.N),
	}
	for i := range k.chunks {
		p.envelope.blindings = append(p.envelope.blindings, k.chunks[i].Blinding)
		p.ballot.chunkFirsts = append(p.ballot.chunkFirsts, k.chunkMasks[i].Firsts())
	}
	rand.Read(p.envelope.salt[:])
	p.ballot.seal = s.seal(&p.envelope)

	// A = H^α·(1+N)^x(v(γ),β) and TC = ⟨v(γ),G⟩ + β·B
	slots := s.form.image(k.gamma)
	for i, x := range s.plaintexts(slots, k.beta) {
		p.ballot.keyMasks = append(p.ballot.keyMasks, s.encrypt(p.maskPowers[i], x))
	}
	p.ballot.slotMask = curve.Encode(g.slots.SumVarTime(curve.ReduceAll(append(slots, k.beta))))

	// TW = ⟨γ,U⟩ - ⟨γ∘γ,Q⟩ + ⟨q2(γ),R⟩ + ω·B
	scalars := curve.ReduceAll(k.gamma)
	for _, gamma := range scalars[:s.form.bits] {
		square := new(curve.Scalar).Multiply(gamma, gamma)
		scalars = append(scalars, square.Negate(square))
	}
	scalars = append(scalars, s.form.quadraticsOn(scalars, scalarOf(0))...)
	p.ballot.bitMask = curve.Encode(g.bits.SumVarTime(append(scalars, k.omega)))
	return p
}

// Make finishes the ballot. After illegal answers p can still be used.
func (p *Prepared) Make(voter Voter, answers []Answer) (*Vote, error) {
	s := p.scheme
	u, err := s.form.witness(answers)
	if err != nil {
		return nil, err
	}
	if p.used.Swap(true) {
		return nil, errors.New("these ballot secrets have been used; prepare new ones")
	}
	p.state(voter, u)
	p.ballot.Chunks = s.encryptChunks(answers, p.chunks)
	p.respond(u)
	b, envelope := p.ballot, p.envelope
	s.sign(&b, voter.Key)
	audit := &Audit{
		Election: s.params.Election, Credential: b.Credential, Sequence: b.Sequence,
		blinding: p.r, rest: restHash(b.encoded), chunks: p.chunks,
	}
	for _, answer := range answers {
		audit.Answers = append(audit.Answers, append(Answer{}, answer...))
	}
	p.secrets, p.keyPowers, p.maskPowers = secrets{}, nil, nil
	return &Vote{&b, &envelope, audit}, nil
}

// state fills in the statements that depend on the vote: C, c and W.
func (p *Prepared) state(voter Voter, u []int64) {
	s, b, g := p.scheme, &p.ballot, p.scheme.generators()
	b.Credential, b.Sequence, b.Previous = [32]byte(voter.Key.Public().(ed25519.PublicKey)), voter.Sequence, voter.Previous

	v := s.form.values(u)
	b.Commitment = s.commit(v, p.r)
	slots := make([]*big.Int, len(v))
	for j := range v {
		slots[j] = big.NewInt(v[j])
	}
	for i, x := range s.plaintexts(slots, p.r) {
		b.Ciphertexts = append(b.Ciphertexts, s.encrypt(p.keyPowers[i], x))
	}

	// W = ⟨u,U⟩ + ⟨γ∘(1-2u),Q⟩ + ⟨cross,R⟩ + w·B
	scalars, signs := curve.ReduceAll(p.gamma), [2]*curve.Scalar{scalarOf(1), scalarOf(-1)}
	crosses := s.form.crosses(scalars, u)
	for i, gamma := range scalars {
		gamma.Multiply(gamma, signs[u[i]&1])
	}
	w := g.bits.SumVarTime(append(append(scalars, crosses...), p.w))
	b.bitCommitment = curve.Encode(w.Add(w, curve.SmallSum(u, 1, g.bits.Points)))
}

// respond draws the challenge and answers it.
func (p *Prepared) respond(u []int64) {
	s, b := p.scheme, &p.ballot
	e := s.challenger()(b, s.form.offsets(p.gamma, new(big.Int)))
	response := func(mask, secret *big.Int) *big.Int {
		z := new(big.Int).Mul(e, secret)
		return z.Add(z, mask)
	}
	b.challenge, b.bitResponses, b.keyResponses = e, make([]*big.Int, len(u)), make([]*big.Int, len(p.s))
	for i := range u {
		b.bitResponses[i] = response(p.gamma[i], big.NewInt(u[i]))
	}
	for i := range p.s {
		b.keyResponses[i] = response(p.alpha[i], p.s[i])
	}
	b.blindingResponse, p.envelope.hidingResponse = response(p.beta, p.r), response(p.nu, p.mu)
	b.bitBlinding = new(curve.Scalar).Multiply(curve.Reduce(e), p.w)
	b.bitBlinding.Add(b.bitBlinding, p.omega)
	b.chunkResponses = nil
	for i := range p.chunks {
		b.chunkResponses = append(b.chunkResponses, p.chunks[i].Respond(p.chunkMasks[i], curve.Reduce(e)))
	}
}

// sign signs and encodes b, and sets its tracker.
func (s *Scheme) sign(b *Ballot, key ed25519.PrivateKey) {
	body := s.body(b)
	b.signature = [64]byte(ed25519.Sign(key, s.signedMessage(body)))
	b.encoded = slices.Concat(body, b.signature[:])
	b.Tracker = s.tracker(b.Credential, b.Sequence, b.Commitment, b.Chunks, restHash(b.encoded))
}
