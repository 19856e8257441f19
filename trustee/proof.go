package trustee

import (
	"math/big"

	"narad/internal/wire"
)

// A statement claims that its maker knows one integer x below 2^bits with
// powers[i] = ±bases[i]^x for every i. The first base is always F.
type statement struct {
	context       []byte
	bases, powers []*big.Int
	bits          int
}

// A provenPower is a statement's last power, with the statement's proof.
type provenPower struct{ power, challenge, response *big.Int }

func maskBits(bits int) int     { return bits + challengeBits + slackBits }
func responseSize(bits int) int { return bytesFor(maskBits(bits) + 1) }

// challenge hashes the statement and the squares of the first messages.
func (p *params) challenge(s statement, firsts []*big.Int) *big.Int {
	size := p.elementSize()
	w := new(wire.Writer).Raw(s.context).Ints(s.bases, size).Ints(s.powers, size)
	for _, first := range firsts {
		w.Int(p.mul(first, first), size)
	}
	sum := w.Sum()
	return new(big.Int).SetBytes(sum[:challengeBits/8])
}

func (p *params) prove(s statement, x secret) provenPower {
	mask := randomSecret(maskBits(s.bits))
	defer clear(mask)
	var firsts []*big.Int
	for _, base := range s.bases {
		firsts = append(firsts, p.modulus.Exp(base, mask))
	}
	e := p.challenge(s, firsts)
	z := weightedSum([]secret{mask, x}, []*big.Int{one, e}, responseSize(s.bits))
	return provenPower{s.powers[len(s.powers)-1], e, new(big.Int).SetBytes(z)}
}

// holds reports whether the proof's power is an element and proves s.
func (p *params) holds(s statement, proof provenPower) bool {
	if p.group.CheckElement(proof.power) != nil {
		return false
	}
	firsts := p.baseTable().ExpVarTime(proof.response)
	for _, base := range s.bases[1:] {
		firsts = append(firsts, p.expVarTime(base, proof.response))
	}
	for i, power := range s.powers {
		firsts[i] = p.mul(firsts[i], p.expVarTime(p.inverse(power), proof.challenge))
	}
	return p.challenge(s, firsts).Cmp(proof.challenge) == 0
}

func (p *params) writeProven(w *wire.Writer, proofs []provenPower, bits int) *wire.Writer {
	for _, proof := range proofs {
		w.Int(proof.power, p.elementSize()).Int(proof.challenge, challengeBits/8).Int(proof.response, responseSize(bits))
	}
	return w
}

func (p *params) readProven(r *wire.Reader, count, bits int) []provenPower {
	proofs := make([]provenPower, count)
	for i := range proofs {
		proofs[i] = provenPower{r.Int(p.elementSize()), r.Int(challengeBits / 8), r.Int(responseSize(bits))}
	}
	return proofs
}
