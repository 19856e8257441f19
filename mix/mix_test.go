package mix

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	mathrand "math/rand/v2"
	"slices"
	"testing"

	"narad/internal/math/curve"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func wantError(t *testing.T, err, want error) {
	t.Helper()
	if !errors.Is(err, want) {
		t.Fatalf("got %v; want %v", err, want)
	}
}

// A poll is a key shared 2 of 3, and the rows of some answers.
type poll struct {
	y, slope  *curve.Scalar
	key       *Key
	payloads  [][]byte
	rows      *Rows
	blindings []Blinding
}

func newPoll(chunks int, answers ...string) *poll {
	p := &poll{y: curve.RandomScalar(), slope: curve.RandomScalar(), rows: NewRows(chunks)}
	p.key = must(ParseKey(curve.Encode(Power(p.y))))
	for _, answer := range answers {
		payload := append([]byte(answer), make([]byte, chunks*ChunkSize-len(answer))...)
		var row []Chunk
		for part := range slices.Chunk(payload, ChunkSize) {
			secret := NewSecret()
			row, p.blindings = append(row, secret.Encrypt(p.key, part)), append(p.blindings, secret.Blinding)
		}
		p.rows.Add(row)
		p.payloads = append(p.payloads, payload)
	}
	slices.SortFunc(p.payloads, bytes.Compare)
	return p
}

func sixAnswers() *poll {
	return newPoll(2, "\x01\x02\x03", "\x03", "", "\x02\x01", "\x03", "an answer that spans both of its two chunks")
}

func (p *poll) job(place byte) Job { return Job{Key: p.key, Context: [32]byte{place}} }

func (p *poll) share(trustee int) *curve.Scalar {
	return curve.AddProduct(new(curve.Scalar).Set(p.y), p.slope, curve.FromUint(uint64(trustee)))
}

func (p *poll) released() *Rows {
	return must(p.job(0).Check(p.rows, must(p.job(0).Unblind(p.rows, p.blindings))))
}

func (p *poll) open(rows *Rows, trustees ...int) [][]byte {
	var quorum []*Parts
	for _, j := range trustees {
		quorum = append(quorum, must(p.job(9).CheckDecryption(j, Power(p.share(j)), rows, must(p.job(9).Decrypt(p.share(j), rows)))))
	}
	return Job{}.Open(rows, quorum)
}

func TestAnyQuorumRecoversEveryAnswer(t *testing.T) {
	random := mathrand.New(mathrand.NewPCG(13, 1))
	for _, n := range []int{1, 2, 3, 7, 70} {
		chunks, answers := 1+random.IntN(3), make([]string, n)
		for i := range answers {
			for range random.IntN(chunks*ChunkSize + 1) {
				answers[i] += string([]byte{byte(random.IntN(256))})
			}
		}
		p := newPoll(chunks, answers...)
		rows := p.released()
		for place := range byte(2) {
			rows = must(p.job(place+1).Check(rows, must(p.job(place+1).Shuffle(rows))))
		}
		for _, trustees := range [][]int{{1, 2}, {3, 1}, {2, 3, 1}} {
			if got := p.open(rows, trustees...); !slices.EqualFunc(got, p.payloads, bytes.Equal) {
				t.Fatalf("%d rows, trustees %v: got %q; want %q", n, trustees, got, p.payloads)
			}
		}
		if got := p.open(rows, 2); slices.ContainsFunc(got, func(payload []byte) bool { return bytes.Equal(payload, p.payloads[0]) }) {
			t.Fatal("one trustee opened an answer")
		}
	}
}

// plain decrypts the first byte of each row, in the rows' order.
func (p *poll) plain(rows *Rows) (order string) {
	for i := range rows.Len() {
		m := curve.Identity().ScalarMult(p.y, rows.at(i, 0, 0))
		order += string(m.Subtract(rows.at(i, 0, 1), m).Bytes()[1:2])
	}
	return order
}

func TestMixGivesEveryOrderAndRepeatsNoPoint(t *testing.T) {
	p, orders := newPoll(1, "a", "b", "c"), map[string]bool{}
	in := p.released()
	for tries := 0; len(orders) < 6; tries++ {
		if tries == 300 {
			t.Fatalf("only the orders %v came up", orders)
		}
		out := must(p.job(1).Check(in, must(p.job(1).Shuffle(in))))
		orders[p.plain(out)] = true
		for point := range slices.Chunk(out.encoded, pointSize) {
			if bytes.Contains(in.encoded, point) || bytes.Contains(p.rows.encoded, point) {
				t.Fatal("a point of the input is in the output")
			}
		}
	}
	for point := range slices.Chunk(in.encoded, pointSize) {
		if bytes.Contains(p.rows.encoded, point) {
			t.Fatal("a voter's point is in the collector's output")
		}
	}
}

// cheat makes a mix whose maker changes its output or commitments before proving them.
func cheat(j Job, in *Rows, added []curve.Scalar, tamper func(*mixer)) []byte {
	_ = in.loadForMix()
	m := j.newMixer(in, added)
	m.permute()
	tamper(m)
	for i := range m.out.points {
		put(m.out.encoded, i, &m.out.points[i])
	}
	m.prove()
	return m.data
}

func (p *poll) removal() (added []curve.Scalar) {
	for _, b := range p.blindings {
		added = append(added, *curve.RandomScalar(), *minus(&b.Tau), *minus(&b.Sigma))
	}
	return added
}

func TestCollectorWhoCheats(t *testing.T) {
	p := sixAnswers()
	if _, err := p.job(0).Check(p.rows, cheat(p.job(0), p.rows, p.removal(), func(*mixer) {})); err != nil {
		t.Fatalf("with no cheat: %v", err)
	}
	t.Run("tags a ballot with a wrong τ, hiding the third column", func(t *testing.T) {
		wrong := slices.Clone(p.blindings)
		wrong[0].Tau.Add(&wrong[0].Tau, curve.FromUint(1))
		_, err := p.job(0).Check(p.rows, must(p.job(0).Unblind(p.rows, wrong)))
		wantError(t, err, ErrProof)
	})
	t.Run("sends the third column", func(t *testing.T) {
		_, err := p.job(0).Check(p.rows, append(must(p.job(0).Unblind(p.rows, p.blindings)), make([]byte, 12*pointSize)...))
		wantError(t, err, ErrEncoding)
	})
	t.Run("knows y and replaces a vote", func(t *testing.T) {
		_, err := p.job(0).Check(p.rows, cheat(p.job(0), p.rows, p.removal(), func(m *mixer) {
			vote, _ := embed([]byte("forged"))
			m.out.at(0, 0, 0).ScalarMult(new(curve.Scalar).Invert(p.y), vote.Subtract(m.out.at(0, 0, 1), vote))
		}))
		wantError(t, err, ErrProof)
	})
}

func TestTrusteeWhoCheatsInAMix(t *testing.T) {
	p := sixAnswers()
	in, k := p.released(), baseK().Point
	for name, tamper := range map[string]func(*mixer){
		"doubles a ballot": func(m *mixer) { copy(m.out.points[:4], m.out.points[4:8]) },
		"doubles a ballot, and commits to that": func(m *mixer) {
			m.source[0] = m.source[1]
			copy(m.out.points[:4], m.out.points[4:8])
		},
		"adds tags that cancel in the sum": func(m *mixer) {
			m.out.at(0, 1, 1).Add(m.out.at(0, 1, 1), k)
			m.out.at(1, 1, 1).Subtract(m.out.at(1, 1, 1), k)
		},
		"adds tags that cancel across columns": func(m *mixer) {
			m.out.at(0, 0, 1).Add(m.out.at(0, 0, 1), k)
			m.out.at(0, 1, 1).Subtract(m.out.at(0, 1, 1), k)
		},
		"moves one chunk without its row": func(m *mixer) {
			for column := range mixedWidth {
				a, b := m.out.at(0, 1, column), m.out.at(1, 1, column)
				*a, *b = *b, *a
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := p.job(1).Check(in, cheat(p.job(1), in, randomScalars(12), tamper))
			wantError(t, err, ErrProof)
		})
	}
	honest := must(p.job(1).Shuffle(in))
	for name, check := range map[string]func() (*Rows, error){
		"replays another's mix":  func() (*Rows, error) { return p.job(2).Check(in, honest) },
		"mixes another input":    func() (*Rows, error) { return p.job(1).Check(p.released(), honest) },
		"mixes with another key": func() (*Rows, error) { return sixAnswers().job(1).Check(in, honest) },
	} {
		t.Run(name, func(t *testing.T) {
			_, err := check()
			wantError(t, err, ErrProof)
		})
	}
}

// Each response stands in one equation that the others do not repeat, so this fails if any
// equation goes unchecked.
func TestEveryValueOfAMixCounts(t *testing.T) {
	p := newPoll(2, "a", "b", "c")
	released := p.released()
	for in, honest := range map[*Rows][]byte{p.rows: must(p.job(0).Unblind(p.rows, p.blindings)), released: must(p.job(0).Shuffle(released))} {
		parts := cutProof(in, honest)
		points := len(honest) - len(parts.responses) - len(parts.links) - len(parts.moved)
		for at := 0; at < len(honest); at += pointSize {
			other := curve.RandomScalar().Bytes()
			if at < points {
				other = baseK().Bytes()
			}
			for want, value := range map[error][]byte{ErrProof: other, ErrEncoding: bytes.Repeat([]byte{0xff}, pointSize)} {
				_, err := p.job(0).Check(in, slices.Concat(honest[:at], value, honest[at+pointSize:]))
				wantError(t, err, want)
			}
		}
	}
}

func TestResponsesWhoseErrorsCancel(t *testing.T) {
	p := sixAnswers()
	in := p.released()
	for name, part := range map[string]func(proof) []byte{
		"of the first two sums": func(p proof) []byte { return p.responses },
		"of two links":          func(p proof) []byte { return p.links },
	} {
		t.Run(name, func(t *testing.T) {
			data := must(p.job(1).Shuffle(in))
			encoded := part(cutProof(in, data))
			z, one := decodeScalars(encoded), curve.FromUint(1)
			put(encoded, 0, z[0].Add(&z[0], one))
			put(encoded, 1, z[1].Subtract(&z[1], one))
			_, err := p.job(1).Check(in, data)
			wantError(t, err, ErrProof)
		})
	}
}

func TestHashesCoverAllThatComesBeforeThem(t *testing.T) {
	p := sixAnswers()
	in := p.released()
	parts := cutProof(in, must(p.job(1).Shuffle(in)))
	hashes := func() (string, string) {
		seed, u := p.job(1).weights(in, parts)
		return string(u[5].Bytes()), string(parts.challenge(seed).Bytes())
	}
	u, e := hashes()
	for i, part := range [][]byte{in.encoded, p.key.encoded[:], parts.out, parts.commitments, parts.chain, parts.chainFirsts, parts.firsts} {
		part[len(part)-1] ^= 1
		if otherU, otherE := hashes(); otherE == e || (i < 4 && otherU == u) {
			t.Errorf("part %d is not hashed", i)
		}
		part[len(part)-1] ^= 1
	}
}

func TestTrusteeWhoCheatsInADecryption(t *testing.T) {
	p := sixAnswers()
	rows, job, share := p.released(), p.job(9), p.share(1)
	honest := must(job.Decrypt(share, rows))
	shifted := func(by map[int]*curve.Point) []byte {
		parts, encoded := must(ReadParts(1, rows, honest)), slices.Clone(honest[:12*pointSize])
		for k, shift := range by {
			put(encoded, k, parts.points[k].Add(&parts.points[k], shift))
		}
		return job.proveDecryption(share, rows, encoded)
	}
	// Errors that cancel under the weights of the honest parts.
	seed, _, _ := job.fold(0, Power(share), rows, honest[:12*pointSize], nil)
	u := weightsFrom(seed, 12)
	for name, data := range map[string][]byte{
		"a wrong share":                must(job.Decrypt(p.share(2), rows)),
		"one wrong part":               shifted(map[int]*curve.Point{11: baseP().Point}),
		"wrong parts that cancel":      shifted(map[int]*curve.Point{0: baseP().Point, 1: curve.Identity().Negate(baseP().Point)}),
		"parts chosen for the weights": shifted(map[int]*curve.Point{0: Power(&u[1]), 1: Power(minus(&u[0]))}),
		"another count's":              must(p.job(8).Decrypt(share, rows)),
	} {
		t.Run(name, func(t *testing.T) {
			_, err := job.CheckDecryption(1, Power(share), rows, data)
			wantError(t, err, ErrProof)
		})
	}
	for _, data := range [][]byte{honest[1:], append(bytes.Repeat([]byte{0xff}, pointSize), honest[pointSize:]...), append(slices.Clone(honest[:len(honest)-1]), 0xff)} {
		_, err := job.CheckDecryption(1, Power(share), rows, data)
		wantError(t, err, ErrEncoding)
	}
	_, err := job.Decrypt(share, p.rows)
	wantError(t, err, errNotMixed)
}

func TestLaterPointOfAChunkSpoilsItsRow(t *testing.T) {
	p := newPoll(1, "good")
	var m *curve.Point
	_, encoding := embed([]byte("marked"))
	for ; m == nil; m = curve.Decode(encoding) {
		encoding[31]++
	}
	secret := NewSecret()
	chunk := secret.Encrypt(p.key, nil)
	chunk.Masked = curve.Encode(m.Add(m, curve.Identity().ScalarMult(&secret.Kappa, p.key.Point)))
	p.rows.Add([]Chunk{chunk})
	p.blindings = append(p.blindings, secret.Blinding)
	if got := p.open(p.released(), 1, 2); got[0] != nil || !bytes.Equal(got[1], p.payloads[0]) {
		t.Fatalf("got %q", got)
	}
}

func TestChunksThatDoNotHold(t *testing.T) {
	key := newPoll(1).key
	proven := func() Proven {
		secret, masks, e := NewSecret(), NewSecret(), curve.RandomScalar()
		return Proven{secret.Encrypt(key, []byte("vote")), masks.Firsts(), e, secret.Respond(masks, e)}
	}
	if !Hold([]Proven{proven(), proven()}) {
		t.Fatal("honest chunks do not hold")
	}
	one, noPoint := curve.FromUint(1), [32]byte{1}
	for name, edit := range map[string]func(a, b *Proven){
		"a copy under another challenge": func(a, _ *Proven) { a.Challenge = curve.RandomScalar() },
		"a b that is no point":           func(a, _ *Proven) { a.Masked = noPoint },
		"an E that is no point":          func(a, _ *Proven) { a.Blinded = noPoint },
		"a first that is no point":       func(a, _ *Proven) { a.Firsts[1] = noPoint },
		"another's E":                    func(a, b *Proven) { a.Blinded = b.Blinded },
		"another's T":                    func(a, b *Proven) { a.Binding = b.Binding },
		"errors that cancel": func(a, b *Proven) {
			a.Responses.Kappa.Add(&a.Responses.Kappa, one)
			b.Responses.Kappa.Subtract(&b.Responses.Kappa, one)
		},
	} {
		chunks := []Proven{proven(), proven()}
		if edit(&chunks[0], &chunks[1]); Hold(chunks) {
			t.Errorf("%s: held", name)
		}
	}
}

func TestKeyThatHidesNothing(t *testing.T) {
	for _, encoded := range [][32]byte{{}, {1}} {
		if _, err := ParseKey(encoded); err == nil {
			t.Errorf("took %x", encoded)
		}
	}
}

func TestProgressAddsUpToOne(t *testing.T) {
	p, done := sixAnswers(), 0.0
	job := p.job(1)
	job.Progress = func(share float64) { done += share }
	in := p.released()
	out := must(job.Check(in, must(job.Shuffle(in))))
	must(job.CheckDecryption(1, Power(p.y), out, must(job.Decrypt(p.y, out))))
	if math.Abs(done-4) > 1e-9 {
		t.Fatalf("four jobs gave %v", done)
	}
}

func BenchmarkRows(b *testing.B) {
	for _, n := range []int{200, 2000, 20_000} {
		p := newPoll(1, make([]string, n)...)
		in, job := p.released(), p.job(1)
		mixed, decrypted := must(job.Shuffle(in)), must(job.Decrypt(p.share(1), in))
		quorum := []*Parts{must(ReadParts(1, in, decrypted)), must(ReadParts(3, in, must(job.Decrypt(p.share(3), in))))}
		for _, step := range []struct {
			name string
			work func()
		}{
			{"Shuffle", func() { must(job.Shuffle(in)) }},
			{"Check", func() { must(job.Check(in, mixed)) }},
			{"Decrypt", func() { must(job.Decrypt(p.share(1), in)) }},
			{"CheckDecryption", func() { must(job.CheckDecryption(1, Power(p.share(1)), in, decrypted)) }},
			{"Open", func() { Job{}.Open(in, quorum) }},
		} {
			b.Run(fmt.Sprint(step.name, "/", n), func(b *testing.B) {
				for b.Loop() {
					step.work()
				}
				b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*n), "µs/row")
			})
		}
	}
}
