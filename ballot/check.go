package ballot

import (
	"crypto/rand"
	"math/big"
	"slices"

	"narad/internal/math/batch"
	"narad/internal/math/curve"
	"narad/internal/math/modmath"
	"narad/internal/wire"
	"narad/paillier"
)

var (
	errSignature  = &Rejection{"signature", "the ballot is not signed by its credential for this election"}
	errPoint      = &Rejection{"encoding", "a point in the ballot is not in canonical form"}
	errChallenge  = &Rejection{"challenge", "the ballot's proof was not made for a legal vote by this credential in this election"}
	errBits       = &Rejection{"bits", "the ballot does not prove that its choices are each 0 or 1, and agree with each other"}
	errCommitment = &Rejection{"commitment", "the ballot's commitment does not hold the vote that was proved"}
	errLink       = &Rejection{"link", "the ballot's ciphertext does not hold the vote that was proved"}
	errChunk      = &Rejection{"chunk", "the ballot does not prove that its voter made its hidden answers"}
	errUnblinding = &Rejection{"unblinding", "the envelope does not unblind the ballot's hidden answers"}
	errSeal       = &Rejection{"seal", "the envelope is not the one that the ballot sealed"}
	errAux        = &Rejection{"aux", "the envelope's auxiliary value does not belong to the ciphertext"}
	errInteger    = &Rejection{"integer", "the envelope does not prove that the blinding is an integer"}
)

// A candidate is a ballot under test.
type candidate struct {
	*Ballot
	envelope *Envelope
	err      error

	c, w, tc, tw *curve.Point
	slots        []*big.Int // v(z_u)
}

// A check holds for a group of ballots if it holds for each.
type check struct {
	holds   func([]*candidate) bool
	failure *Rejection
}

// CheckValidity checks that each ballot is signed and commits to a legal vote.
// It returns nil or a *Rejection for each. Many ballots cost far less than as
// many calls, and give the same answers.
func (s *Scheme) CheckValidity(ballots ...*Ballot) []error {
	return s.run(ballots, nil, s.validityChecks())
}

// CheckPublic is CheckValidity, and also checks that the ciphertexts hold that vote.
func (s *Scheme) CheckPublic(ballots ...*Ballot) []error {
	return s.run(ballots, nil, s.publicChecks())
}

// CheckAll is CheckPublic, and also checks each ballot's envelope. A ballot
// whose envelope is nil or missing is rejected.
func (s *Scheme) CheckAll(ballots []*Ballot, envelopes []*Envelope) []error {
	padded := make([]*Envelope, len(ballots))
	copy(padded, envelopes)
	return s.run(ballots, padded, append(s.publicChecks(), check{s.auxHolds, errAux}, check{s.integerHolds, errInteger}, check{blindingsHold, errUnblinding}))
}

func (s *Scheme) validityChecks() []check {
	return []check{{pointsDecode, errPoint}, {s.signaturesHold, errSignature}, {s.bitsHold, errBits}, {s.commitmentHolds, errCommitment}, {chunksHold, errChunk}}
}

func (s *Scheme) publicChecks() []check {
	return append(s.validityChecks(), check{s.linkHolds, errLink})
}

func (s *Scheme) run(ballots []*Ballot, envelopes []*Envelope, checks []check) []error {
	all, challenge := make([]*candidate, len(ballots)), s.challenger()
	for i, b := range ballots {
		all[i] = &candidate{Ballot: b}
		if all[i].err = s.admit(all[i], challenge); all[i].err == nil && envelopes != nil {
			if all[i].envelope = envelopes[i]; envelopes[i] == nil || s.seal(envelopes[i]) != b.seal {
				all[i].err = errSeal
			}
		}
	}
	alive := slices.Clone(all)
	for _, check := range checks {
		alive = slices.DeleteFunc(alive, func(b *candidate) bool { return b.err != nil })
		for _, b := range batch.Failures(alive, check.holds) {
			b.err = check.failure
		}
	}
	errs := make([]error, len(all))
	for i, b := range all {
		errs[i] = b.err
	}
	return errs
}

// admit does the public checks that are not batched.
func (s *Scheme) admit(b *candidate, challenge func(*Ballot, []*big.Int) *big.Int) error {
	if len(b.encoded) != s.Size() || len(b.bitResponses) != s.form.bits ||
		challenge(b.Ballot, s.form.offsets(b.bitResponses, b.challenge)).Cmp(b.challenge) != 0 {
		return errChallenge
	}
	b.slots = s.form.image(b.bitResponses)
	return nil
}

// weights returns fresh 128-bit weights for n equations. One equation needs none.
func weights(n int) []*big.Int {
	if n == 1 {
		return []*big.Int{big.NewInt(1)}
	}
	random := make([]byte, n*challengeBits/8)
	for weight := range slices.Chunk(random, challengeBits/8) {
		rand.Read(weight)
	}
	return wire.NewReader(random).Ints(n, challengeBits/8)
}

// pointsDecode gives each candidate its points, if all are canonical.
func pointsDecode(group []*candidate) bool {
	points, encoded := make([]curve.Point, 4*len(group)), make([]byte, 0, 4*32*len(group))
	for _, b := range group {
		encoded = append(append(append(append(encoded, b.Commitment[:]...), b.bitCommitment[:]...), b.slotMask[:]...), b.bitMask[:]...)
	}
	if !curve.DecodeAll(points, encoded) {
		return false
	}
	for i, b := range group {
		b.c, b.w, b.tc, b.tw = &points[4*i], &points[4*i+1], &points[4*i+2], &points[4*i+3]
	}
	return true
}

func (s *Scheme) signaturesHold(group []*candidate) bool {
	signed := make([]curve.Signed, len(group))
	for i, b := range group {
		signed[i] = curve.Signed{Key: b.Credential, Message: s.signedMessage(b.encoded[:len(b.encoded)-64]), Signature: b.signature}
	}
	return curve.Verify(signed...)
}

// curveHolds tests T + e·P = ⟨z,basis⟩ for each ballot, as
// Σ ρ·T + ρe·P = ⟨Σ ρ·z,basis⟩. The function equation sets z.
func curveHolds(group []*candidate, basis *curve.Basis, equation func(b *candidate, e *curve.Scalar, z []*curve.Scalar) (t, p *curve.Point)) bool {
	sums, z := curve.NewScalars(len(basis.Points)), curve.NewScalars(len(basis.Points))
	scalars, points := curve.NewScalars(2*len(group)), make([]*curve.Point, 2*len(group))
	for i, weight := range weights(len(group)) {
		rho, e := curve.SetReduced(scalars[2*i], weight), curve.SetReduced(scalars[2*i+1], group[i].challenge)
		points[2*i], points[2*i+1] = equation(group[i], e, z)
		for j, sum := range sums {
			curve.AddProduct(sum, rho, z[j])
		}
		e.Multiply(e, rho)
	}
	return curve.SumVarTime(scalars, points).Equal(basis.SumVarTime(sums)) == 1
}

// bitsHold tests TW + e·W = ⟨z_u,U⟩ + ⟨z_u∘(e-z_u),Q⟩ + ⟨q2(z_u) + e·q1(z_u),R⟩ + z_w·B.
func (s *Scheme) bitsHold(group []*candidate) bool {
	n := s.form.bits
	return curveHolds(group, s.generators().bits, func(b *candidate, e *curve.Scalar, z []*curve.Scalar) (t, p *curve.Point) {
		for i, response := range b.bitResponses {
			zu, q := curve.SetReduced(z[i], response), z[n+i]
			q.Subtract(e, zu).Multiply(q, zu)
		}
		for m, q := range s.form.quadraticsOn(z, e) {
			z[2*n+m].Set(q)
		}
		z[len(z)-1].Set(b.bitBlinding)
		return b.tw, b.w
	})
}

// commitmentHolds tests TC + e·C = ⟨v(z_u),G⟩ + z_r·B.
func (s *Scheme) commitmentHolds(group []*candidate) bool {
	return curveHolds(group, s.generators().slots, func(b *candidate, _ *curve.Scalar, z []*curve.Scalar) (t, p *curve.Point) {
		for j, slot := range b.slots {
			curve.SetReduced(z[j], slot)
		}
		curve.SetReduced(z[len(z)-1], b.blindingResponse)
		return b.tc, b.c
	})
}

// A powerEquation says that mask·value^e is a product of powers of two fixed
// bases, with the exponents first and second.
type powerEquation struct{ mask, value, e, first, second *big.Int }

// combine merges equations under random weights ρ. It returns
// Π mask^ρ·value^(ρe), Σ ρ·first and Σ ρ·second.
func combine(m *modmath.Modulus, equations []powerEquation) (left, first, second *big.Int) {
	bases, exps := make([]*big.Int, 0, 2*len(equations)), make([]*big.Int, 0, 2*len(equations))
	first, second, term := new(big.Int), new(big.Int), new(big.Int)
	for i, rho := range weights(len(equations)) {
		eq := equations[i]
		bases, exps = append(bases, eq.mask, eq.value), append(exps, rho, new(big.Int).Mul(rho, eq.e))
		first.Add(first, term.Mul(rho, eq.first))
		if eq.second != nil {
			second.Add(second, term.Mul(rho, eq.second))
		}
	}
	return m.MultiExpVarTime(bases, exps), first, second
}

// linkHolds tests A·c^e = ±H^z_s·(1+N)^x(v(z_u),z_r) mod N².
func (s *Scheme) linkHolds(group []*candidate) bool {
	equations := make([]powerEquation, 0, len(group)*len(s.blocks))
	for _, b := range group {
		for i, x := range s.plaintexts(b.slots, b.blindingResponse) {
			equations = append(equations, powerEquation{b.keyMasks[i], b.Ciphertexts[i], b.challenge, b.keyResponses[i], x})
		}
	}
	left, key, x := combine(s.modN2, equations)
	return paillier.EqualUpToSign(left, s.encrypt(s.base().ExpVarTime(key)[0], x), s.params.Group.NSquared)
}

// auxHolds tests Taux·aux^e = ±pk^z_s mod N².
func (s *Scheme) auxHolds(group []*candidate) bool {
	var equations []powerEquation
	for _, b := range group {
		for i, aux := range b.envelope.aux {
			equations = append(equations, powerEquation{b.envelope.auxMasks[i], aux, b.challenge, b.keyResponses[i], nil})
		}
	}
	left, key, _ := combine(s.modN2, equations)
	return paillier.EqualUpToSign(left, s.key().ExpVarTime(key)[0], s.params.Group.NSquared)
}

// integerHolds tests TD·D^e = ±g^z_r·h^z_μ mod N.
func (s *Scheme) integerHolds(group []*candidate) bool {
	equations := make([]powerEquation, len(group))
	for i, b := range group {
		equations[i] = powerEquation{b.envelope.integerMask, b.envelope.integer, b.challenge, b.blindingResponse, b.envelope.hidingResponse}
	}
	left, r, mu := combine(s.modN, equations)
	n := s.params.Group.N
	return paillier.EqualUpToSign(left, mulMod(s.blindingBase().ExpVarTime(r)[0], s.hidingBase().ExpVarTime(mu)[0], n), n)
}
