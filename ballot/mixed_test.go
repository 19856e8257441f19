package ballot

import (
	"bytes"
	"maps"
	"slices"
	"strings"
	"testing"

	"narad/internal/math/curve"
	"narad/internal/wire"
	"narad/mix"
)

// mixKeyBytes is Y for y = 7.
var mixKeyBytes = curve.Encode(mix.Power(curve.FromUint(7)))

// mixKeyFor returns nil unless a question is mixed.
func mixKeyFor(questions []Question) *mix.Key {
	if slices.ContainsFunc(questions, func(q Question) bool { return q.Kind.Mixed() }) {
		return must(mix.ParseKey(mixKeyBytes))
	}
	return nil
}

// mixedQuestions take one chunk, three bits and two chunks.
var (
	mixedQuestions = []Question{{Kind: Transferable, Options: 4, Min: 1, Max: 4}, {Kind: Motion}, {Kind: Text, Max: 12}}
	mixedAnswers   = []Answer{{3, 1}, {For}, TextAnswer("Zoë 🙂 Ångst")}
)

func (f fixture) forgeMixed(c cheat) *Vote { return f.prove([]int64{1, 0, 0}, mixedAnswers, c) }

func nudge(x *curve.Scalar, d int64) { x.Add(x, scalarOf(d)) }

// mixedTrials cheat in the last chunk of mixedQuestions.
var mixedTrials = map[string]trial{
	"b is no point":          {cheat{stated: func(p *Prepared) { p.ballot.Chunks[2].Masked = notAPoint }}, "chunk"},
	"b with its top bit set": {cheat{stated: func(p *Prepared) { p.ballot.Chunks[2].Masked[31] |= 0x80 }}, "chunk"},
	"E is no point":          {cheat{stated: func(p *Prepared) { p.ballot.Chunks[2].Blinded = notAPoint }}, "chunk"},
	"TT is no point":         {cheat{stated: func(p *Prepared) { p.ballot.chunkFirsts[2][1] = notAPoint }}, "chunk"},
	"b changed afterwards":   {cheat{responded: func(p *Prepared) { p.ballot.Chunks[2].Masked = mixKeyBytes }}, "challenge"},
	"wrong z_κ":              {cheat{responded: func(p *Prepared) { nudge(&p.ballot.chunkResponses[2].Kappa, 1) }}, "chunk"},
	"wrong z_σ":              {cheat{responded: func(p *Prepared) { nudge(&p.ballot.chunkResponses[2].Sigma, 1) }}, "chunk"},
	"another τ in T than in E": {cheat{stated: func(p *Prepared) {
		nudge(&p.envelope.blindings[2].Tau, 1)
		p.ballot.Chunks[2].Binding = p.envelope.blindings[2].Binding()
	}}, "chunk"},
	"wrong τ in the envelope": {cheat{stated: func(p *Prepared) { nudge(&p.envelope.blindings[2].Tau, 1) }}, "unblinding"},
	"wrong σ in the envelope": {cheat{stated: func(p *Prepared) { nudge(&p.envelope.blindings[2].Sigma, 1) }}, "unblinding"},
	"τ changed after sealing": {cheat{responded: func(p *Prepared) { nudge(&p.envelope.blindings[2].Tau, 1) }}, "seal"},
	"σ changed after sealing": {cheat{responded: func(p *Prepared) { nudge(&p.envelope.blindings[2].Sigma, 1) }}, "seal"},
	"b that hides no answer":  {cheat{stated: func(p *Prepared) { p.ballot.Chunks[2].Masked = mixKeyBytes }}, ""},
}

func TestCheatsInAChunkAreStoppedAloneAndInABatch(t *testing.T) {
	f := newFixture(smallGroup, 8, mixedQuestions...)
	good := f.vote(mixedAnswers...)
	for _, name := range slices.Sorted(maps.Keys(mixedTrials)) {
		c := mixedTrials[name]
		bad := f.forgeMixed(c.cheat)
		wantRule(t, name, f.verdict(bad), c.rule)
		if got := f.verdicts(good, bad, good); !slices.Equal(got, []string{"", c.rule, ""}) {
			t.Errorf("%s in a batch: got %q", name, got)
		}
		if c.rule == "chunk" { // which a board must see without an envelope
			wantRule(t, name+" in public", rule(f.CheckValidity(bad.Ballot)[0]), c.rule)
		}
	}
}

func TestACopiedChunkIsRefused(t *testing.T) {
	f := newFixture(smallGroup, 8, mixedQuestions...)
	victim := f.vote(mixedAnswers...)
	take := func(p *Prepared) {
		p.ballot.Chunks[0], p.ballot.chunkFirsts[0] = victim.Ballot.Chunks[0], victim.Ballot.chunkFirsts[0]
		p.envelope.blindings[0] = victim.Envelope.blindings[0] // as if the collector helped
	}
	wantRule(t, "with the thief's responses", f.verdict(f.forgeMixed(cheat{stated: take})), "chunk")
	wantRule(t, "with the victim's responses", f.verdict(f.forgeMixed(cheat{stated: take, responded: func(p *Prepared) {
		p.ballot.chunkResponses[0] = victim.Ballot.chunkResponses[0]
	}})), "chunk")
}

func TestChunkErrorsThatCancelWithoutRandomWeightsAreFound(t *testing.T) {
	f := newFixture(smallGroup, 8, mixedQuestions...)
	wantRule(t, "two chunks of one ballot", f.verdict(f.forgeMixed(cheat{responded: func(p *Prepared) {
		nudge(&p.ballot.chunkResponses[0].Kappa, 1)
		nudge(&p.ballot.chunkResponses[1].Kappa, -1)
	}})), "chunk")
}

func TestChallengeAndTrackerCoverEveryChunk(t *testing.T) {
	f := newFixture(smallGroup, 8, mixedQuestions...)
	good := f.vote(mixedAnswers...).Ballot
	for i := range good.Chunks {
		for k, name := range []string{"E", "b", "T", "TE", "TT"} {
			b := must(f.Parse(good.Bytes()))
			*[]*[32]byte{&b.Chunks[i].Blinded, &b.Chunks[i].Masked, &b.Chunks[i].Binding, &b.chunkFirsts[i][0], &b.chunkFirsts[i][1]}[k] = mixKeyBytes
			wantRule(t, name, rule(f.CheckValidity(b)[0]), "challenge")
			if k < 3 && f.tracker(b.Credential, b.Sequence, b.Commitment, b.Chunks, restHash(b.encoded)) == good.Tracker {
				t.Errorf("%s of chunk %d: the tracker did not change", name, i)
			}
		}
	}
}

func TestAnAuditCoversTheMixedAnswersAndTheirSecrets(t *testing.T) {
	f := newFixture(smallGroup, 8, mixedQuestions...)
	v := f.vote(mixedAnswers...)
	if must(f.AuditTracker(must(ParseAudit(v.Audit.Text())))) != v.Ballot.Tracker {
		t.Fatal("the audit gives another tracker")
	}
	for name, change := range map[string]func(*Audit){
		"ranking":     func(a *Audit) { a.Answers[0] = Answer{1, 3} },
		"last letter": func(a *Audit) { a.Answers[2][10]++ },
		"κ":           func(a *Audit) { nudge(&a.chunks[2].Kappa, 1) },
		"τ":           func(a *Audit) { nudge(&a.chunks[2].Tau, 1) },
		"σ":           func(a *Audit) { nudge(&a.chunks[2].Sigma, 1) },
	} {
		a := must(ParseAudit(v.Audit.Text()))
		if change(a); must(f.AuditTracker(a)) == v.Ballot.Tracker {
			t.Errorf("%s: the tracker did not change", name)
		}
	}
	v.Audit.chunks = v.Audit.chunks[:2]
	if _, err := f.AuditTracker(v.Audit); err == nil {
		t.Error("an audit that lacks a chunk was taken")
	}
}

// SHA-256 keeps 256 bits of the salt, so what hides τ and σ for ever is the fresh D after them.
func TestBlindingsAreSealedBeforeD(t *testing.T) {
	f := newFixture(smallGroup, 8, mixedQuestions...)
	v, size := f.vote(mixedAnswers...).Envelope, smallGroup.Size()
	tail := new(wire.Writer)
	for _, b := range v.Blindings() {
		tail.Raw(b.Tau.Bytes()).Raw(b.Sigma.Bytes())
	}
	if !bytes.HasSuffix(f.writeSealed(new(wire.Writer), v).Bytes(), tail.Int(v.integer, size).Int(v.integerMask, size).Bytes()) {
		t.Error("what is sealed does not end with τ and σ of each chunk, D and TD")
	}
}

func TestEveryChunkHasSecretsOfItsOwn(t *testing.T) {
	f, seen := newFixture(smallGroup, 8, mixedQuestions...), map[string]bool{}
	for range 2 {
		k := f.drawSecrets()
		for _, s := range slices.Concat(k.chunks, k.chunkMasks) {
			for _, x := range []*curve.Scalar{&s.Kappa, &s.Tau, &s.Sigma} {
				seen[string(x.Bytes())] = true
			}
		}
	}
	if len(seen) != 2*6*3 {
		t.Errorf("%d of 36 secrets differ", len(seen))
	}
}

func TestAnswersOfAnyLengthSurviveTheMix(t *testing.T) {
	long := make(Answer, 300)
	for i := range long {
		long[i] = 300 - i
	}
	for q, answers := range map[Question][]Answer{
		{Kind: Transferable, Options: 255, Max: 30}:  {{}, long[270:], {255}},
		{Kind: Transferable, Options: 256, Max: 16}:  {{1}, long[284:], {256, 1}},
		{Kind: Transferable, Options: 300, Max: 300}: {{256}, long},
		{Kind: Text, Max: 11}:                        {{}, TextAnswer("ĀĀ\U00010000"), TextAnswer(strings.Repeat("\U0010ffff", 11))},
	} {
		f := newFixture(smallGroup, 8, q)
		rows, job := mix.NewRows(q.Chunks()), mix.Job{Key: f.params.MixKey}
		var blindings []mix.Blinding
		for _, a := range answers {
			v := f.vote(a)
			encrypted := must(f.EncryptEnvelope(collector.PublicKey(), v.Ballot, v.Envelope))
			if wantRule(t, "an honest ballot", f.verdict(v), ""); len(v.Ballot.Bytes()) != f.Size() || len(encrypted) != f.EnvelopeSize() {
				t.Errorf("%+v: the size of a ballot or envelope tells of its answer", q)
			}
			rows.Add(v.Ballot.Chunks)
			blindings = append(blindings, v.Envelope.Blindings()...)
		}
		out := must(job.Check(rows, must(job.Unblind(rows, blindings))))
		for i, payload := range job.Open(out, []*mix.Parts{must(mix.ReadParts(1, out, must(job.Decrypt(curve.FromUint(7), out))))}) {
			if got, padded := q.ReadPayload(payload); !padded || !slices.Equal(got, answers[i]) {
				t.Errorf("%+v: got %v, want %v", q, got, answers[i])
			}
		}
	}
}

func TestPayloadsThatAreSpoiled(t *testing.T) {
	ranking, text := mixedQuestions[0], Question{Kind: Text, Max: 2}
	pad := func(b ...byte) []byte { return append(b, make([]byte, mix.ChunkSize-len(b))...) }
	for name, c := range map[string]struct {
		q       Question
		payload []byte
	}{
		"no first point": {ranking, nil}, "a chunk too many": {ranking, append(pad(1), pad()...)},
		"a gap": {ranking, pad(1, 0, 2)}, "a mark in the last byte": {ranking, append(pad(1)[:29], 1)},
		"a repeat": {ranking, pad(1, 1)}, "no such option": {ranking, pad(5)}, "too few": {ranking, pad()},
		"too many":  {Question{Kind: Transferable, Options: 4, Max: 2}, pad(1, 2, 3)},
		"long text": {text, pad(0, 0, 'a', 0, 0, 'b', 0, 0, 'c')}, "a line break": {text, pad(0, 0, '\n')},
		"a surrogate": {text, pad(0, 0xd8, 0)}, "beyond Unicode": {text, pad(0x11, 0, 0)},
	} {
		if a, padded := c.q.ReadPayload(c.payload); padded && c.q.CheckAnswer(a) == nil {
			t.Errorf("%s: read as %v", name, a)
		}
	}
}

func TestMixedQuestionsNeedTheirKeyAndALimit(t *testing.T) {
	longest := Question{Kind: Text, Max: MaxText}
	for name, change := range map[string]func(*Params){
		"no key":          func(p *Params) { p.MixKey = nil },
		"a needless key":  func(p *Params) { p.Questions = twoQuestions },
		"too many chunks": func(p *Params) { p.Questions = slices.Repeat([]Question{longest}, MaxChunks/longest.Chunks()+1) },
	} {
		p := newFixture(smallGroup, 8, mixedQuestions...).params
		change(&p)
		if _, err := NewScheme(p); err == nil {
			t.Errorf("%s: accepted", name)
		}
	}
}
