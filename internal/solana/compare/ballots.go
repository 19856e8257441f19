package compare

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"hash"
	"slices"
	"strings"

	"narad/election"
	"narad/internal/solana"
)

// An arriving ballot has begun on chain, and may lack ciphertext bytes.
type arriving struct {
	index       int  // in Record.ballots, or -1
	first       bool // of its credential
	differences []string
	ciphertexts hash.Hash
	received    uint32
	transaction string
}

func (d digest) finding(kind Kind, what, transaction string) Finding {
	text := fmt.Sprintf("ballot %s (entry %d, number %d of credential %s) %s", d.tracker, d.entry, d.sequence, d.credential, what)
	return Finding{kind, text, d.tracker, d.entry, transaction}
}

func (p *replay) cast(in solana.Cast) {
	if !p.follows(p.begun[in.Credential] == nil) {
		return
	}
	a := &arriving{index: -1, first: in.Sequence == 1, ciphertexts: sha256.New(), transaction: p.tx.Signature.String()}
	index, found := slices.BinarySearchFunc(p.ballots, ballotID{in.Credential, in.Sequence}, digest.compare)
	switch {
	case found:
		a.index, a.differences = index, p.ballots[index].differences(in)
	case p.Report.Stage == election.Voting:
		p.newer++
	default:
		text := fmt.Sprintf("ballot %s (number %d of credential %s, weight %d) is on chain, and not in the record",
			election.Hash(in.Tracker), in.Sequence, election.Hash(in.Credential), in.Weight)
		p.findings = append(p.findings, Finding{Kind: Inserted, Text: text, Tracker: in.Tracker, Transaction: a.transaction})
	}
	p.begun[in.Credential] = a
	p.extend(solana.Continue{Credential: in.Credential, Ciphertext: in.Ciphertext})
}

func (d digest) differences(in solana.Cast) (list []string) {
	if in.Weight != d.weight {
		list = append(list, fmt.Sprintf("weight (%d instead of %d)", in.Weight, d.weight))
	}
	if in.Commitment != d.commitment {
		list = append(list, "commitment")
	}
	if in.Tracker != d.tracker {
		list = append(list, fmt.Sprintf("tracker (%s)", election.Hash(in.Tracker)))
	}
	return list
}

func (p *replay) extend(in solana.Continue) {
	a := p.begun[in.Credential]
	if !p.follows(a != nil && in.Offset == a.received) {
		return
	}
	a.ciphertexts.Write(in.Ciphertext)
	if a.received += uint32(len(in.Ciphertext)); a.received < p.account.CiphertextSize {
		return
	}
	delete(p.begun, in.Credential)
	if a.first {
		p.voters++
	}
	if p.wholeCasts++; a.index < 0 {
		return
	}
	if election.Hash(a.ciphertexts.Sum(nil)) != p.ballots[a.index].ciphertexts {
		a.differences = append(a.differences, "ciphertexts")
	}
	p.arrived[a.index] = true
	p.matched++
	p.noteDifferences(a)
}

func (p *replay) noteDifferences(a *arriving) {
	if len(a.differences) > 0 {
		p.findings = append(p.findings, p.ballots[a.index].finding(Changed, "differs on chain in its "+strings.Join(a.differences, ", "), a.transaction))
	}
}

// finishBallots follows the last step. A ballot that is missing can still come
// until the chain closes.
func (p *replay) finishBallots() {
	first := len(p.findings)
	for _, a := range p.begun {
		p.noteDifferences(a)
	}
	for i, arrived := range p.arrived {
		if p.closed && !arrived {
			p.findings = append(p.findings, p.ballots[i].finding(Dropped, "is in the record, and the chain closed without it", ""))
		}
	}
	slices.SortFunc(p.findings[first:], func(a, b Finding) int { return cmp.Compare(a.Entry, b.Entry) })
}
