package trustee

import (
	"bytes"
	"crypto/hpke"
	"errors"
	"slices"
	"testing"

	"narad/internal/math/curve"
	"narad/internal/testkit/randtest"
	"narad/internal/wire"
	"narad/mix"
)

// mixedRoomAt returns a 2-of-3 ceremony with a second key, at the start of step.
func mixedRoomAt(t testing.TB, step Step) *room {
	return roomAt(t, StepCommit).restart(func(s *Setup) { s.Mixed = true }).runTo(step)
}

// mixedRow returns the collector's mix of one answer under the committee's second key.
func mixedRow(c *Committee, answer string) (mix.Job, *mix.Rows) {
	job, rows, secret := mix.Job{Key: must(mix.ParseKey(c.MixKey()))}, mix.NewRows(1), mix.NewSecret()
	rows.Add([]mix.Chunk{secret.Encrypt(job.Key, []byte(answer))})
	return job, must(job.Check(rows, must(job.Unblind(rows, []mix.Blinding{secret.Blinding}))))
}

func TestAnyQuorumOpensARowAndFewerDoNot(t *testing.T) {
	r := newRoom(t, smallModulus(), 3, 4).restart(func(s *Setup) { s.Mixed = true }).runTo(StepDone)
	committee := must(must(ParseCeremony(r.Marshal())).Committee())
	job, rows := mixedRow(committee, "Ada")
	var parts []*mix.Parts
	for j := 1; j <= 4; j++ {
		decryption := must(r.key(j).DecryptRows(r.Ceremony, job, rows))
		parts = append(parts, must(committee.CheckRows(j, job, rows, decryption)))
		if _, err := committee.CheckRows(j%4+1, job, rows, decryption); !errors.Is(err, mix.ErrProof) {
			t.Errorf("the decryption of trustee %d passes for another's: %v", j, err)
		}
	}
	opens := func(parts []*mix.Parts) bool { return bytes.HasPrefix(job.Open(rows, parts)[0], []byte("Ada\x00")) }
	for absent := range parts {
		if quorum := slices.Delete(slices.Clone(parts), absent, absent+1); !opens(quorum) || opens(quorum[1:]) {
			t.Errorf("without trustee %d, three do not open the row, or two do", absent+1)
		}
	}
	wantRefusal(t, errorOf(committee.CheckRows(5, job, rows, nil)), "no trustee 5")
	wantRefusal(t, errorOf(NewKey("", "agm", 1).DecryptRows(r.Ceremony, job, rows)), "does not list")
	plain := r.restart(func(s *Setup) { s.Mixed = false }).runTo(StepDone)
	wantRefusal(t, errorOf(r.key(1).DecryptRows(plain.Ceremony, job, rows)), "no key for mixed")
	wantRefusal(t, errorOf(must(plain.Committee()).CheckRows(1, job, rows, nil)), "no key for mixed")
}

func TestTheCommitmentCoversTheSecondPolynomial(t *testing.T) {
	for m := range 2 {
		r := mixedRoomAt(t, StepDeal)
		d := r.key(2).deal(r.params)
		d.mixCoefficients[m] = r.provePoint(2, m, curve.RandomScalar())
		wantFault(t, r.refuse(r.dealMessage(2, d)), "does not match their commitment")
	}
}

func TestADealerMustKnowEachSecondCoefficient(t *testing.T) {
	own := func(r *room, m int) *curve.Scalar { g, _ := r.key(2).mixPolynomial(r.params); return g[m] }
	for name, cheat := range map[string]func(r *room, proofs []provenPoint){
		"response":              func(_ *room, p []provenPoint) { p[1].response = curve.RandomScalar() },
		"challenge":             func(_ *room, p []provenPoint) { p[0].challenge = curve.FromUint(0) },
		"another dealer's":      func(r *room, p []provenPoint) { p[0] = r.provePoint(1, 0, own(r, 0)) },
		"another coefficient's": func(r *room, p []provenPoint) { p[1] = r.provePoint(2, 0, own(r, 1)) },
		"another attempt's": func(r *room, p []provenPoint) {
			p[0] = r.restart(func(s *Setup) { s.Attempt++ }).provePoint(2, 0, own(r, 0))
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := mixedRoomAt(t, StepDeal)
			d := r.key(2).deal(r.params)
			cheat(r, d.mixCoefficients)
			wantFault(t, r.refuse(r.dealMessage(2, d)), "of the second key")
		})
	}
}

func TestADealWithoutTheSecondKeyOrWithNoPointIsMalformed(t *testing.T) {
	r := mixedRoomAt(t, StepDeal)
	d := r.key(2).deal(r.params)
	body := r.writeDeal(new(wire.Writer), d).Bytes()
	body[bytes.Index(body, d.points()[1].Bytes())+31] |= 0x80
	wantFault(t, r.refuse(r.key(2).message(r.Ceremony, uint8(StepDeal), body)), "malformed")
	d.mixCoefficients = nil
	wantFault(t, r.refuse(r.dealMessage(2, d)), "malformed")
}

func TestABadSecondShareDrawsAComplaint(t *testing.T) {
	for reason, share := range map[string][]byte{"does not match": curve.FromUint(1).Bytes(), "too large": bytes.Repeat([]byte{0xff}, scalarSize)} {
		r := mixedRoomAt(t, StepDeal)
		d, info := r.key(2).deal(r.params), r.shareInfo(2, 3)
		plain := must(hpke.Open(r.key(3).sealingKey(), hpke.HKDFSHA256(), hpke.AES256GCM(), info, d.sealed[2]))
		d.sealed[2] = must(r.member(3).seal(info, append(plain[:len(plain)-scalarSize], share...)))
		r.add(r.dealMessage(2, d))
		complaint, err := r.key(3).Next(r.runTo(StepConfirm).Ceremony)
		wantFault(t, err, reason)
		if c, ok := errors.AsType[*Complaint](r.refuse(complaint)); !ok || *c != (Complaint{Accuser: 3, Dealer: 2}) {
			t.Errorf("got the complaint %v", c)
		}
	}
}

func TestTheFingerprintCoversTheSecondKey(t *testing.T) {
	r := mixedRoomAt(t, StepDeal)
	d, seen := r.key(2).deal(r.params), map[string]bool{}
	others := [][]byte{r.next(1), r.next(3)}
	g, _ := r.key(2).mixPolynomial(r.params)
	for range 2 {
		fork := &room{must(ParseCeremony(r.Marshal())), t, r.keys}
		d.mixCoefficients[0] = r.provePoint(2, 0, g[0])
		for _, message := range append(others, r.dealMessage(2, d)) {
			fork.add(message)
		}
		seen[fork.Fingerprint()] = true
	}
	if len(seen) != 2 {
		t.Error("two ceremonies that differ only in the second key's part have one fingerprint")
	}
}

func TestTheSecondPolynomialIsSecretAndNewForEachAttempt(t *testing.T) {
	r := mixedRoomAt(t, StepCommit)
	randtest.WantSecret(t, 32, func() string { g, _ := NewKey("", "agm", 1).mixPolynomial(r.params); return string(g[0].Bytes()) })
	first, _ := r.key(1).mixPolynomial(r.params)
	again, _ := r.key(1).mixPolynomial(r.restart(func(s *Setup) { s.Attempt++ }).params)
	if first[0].Equal(first[1])+first[0].Equal(again[0]) != 0 {
		t.Error("a coefficient repeats")
	}
}

func TestOnlyACeremonyWithASecondKeyIsVersionTwo(t *testing.T) {
	mixed := mixedRoomAt(t, StepCommit)
	plain := mixed.restart(func(s *Setup) { s.Mixed = false })
	first, slots := plain.Marshal(), make([]byte, 4*3*3)
	setup := first[1 : len(first)-len(slots)]
	if first[0] != 1 || !bytes.Equal(mixed.Marshal(), cat([]byte{2}, setup, []byte{1}, slots)) {
		t.Fatal("version 2 is not version 1 with a flag after the setup")
	}
	if _, err := ParseCeremony(cat([]byte{2}, setup, []byte{0}, slots)); err == nil {
		t.Error("a ceremony of one key was read in version 2")
	}
	wantRefusal(t, mixed.refuse(plain.next(1)), "another election or another attempt")
	if must(plain.runTo(StepDone).Committee()).MixKey() != [32]byte{} {
		t.Error("a ceremony of one key has a second")
	}
}

func TestASignatureOnWorkIsForOneTrusteeStatementAndCeremony(t *testing.T) {
	r, statement := mixedRoomAt(t, StepDone), []byte("a mix")
	committee, signature := must(r.Committee()), must(r.key(2).SignWork(r.Ceremony, statement))
	later := must(r.restart(func(s *Setup) { s.Attempt++ }).runTo(StepDone).Committee())
	if !committee.SignedWork(2, statement, signature) || committee.SignedWork(1, statement, signature) || committee.SignedWork(4, statement, signature) ||
		committee.SignedWork(2, flipped(statement, 0), signature) || later.SignedWork(2, statement, signature) {
		t.Error("the signature fails, or holds for something else")
	}
}
