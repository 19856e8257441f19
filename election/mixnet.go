package election

import (
	"errors"
	"fmt"
	"slices"

	"narad/ballot"
	"narad/internal/wire"
	"narad/mix"
	"narad/trustee"
)

// A Mixnet holds the answers to an election's mixed questions on their way through the mixes.
// It makes mixes and openings, and checks their proofs, which Rules.Apply leaves out. Where no
// question is mixed it has nothing to do. It is not safe for concurrent use.
//
// Show it each counted ballot with Count, in log order, and each later entry with See.
type Mixnet struct {
	// Progress, if set, is told how far the making or checking of a mix or an opening has
	// come, from 0 to 1.
	Progress func(kind Kind, trustee int, done float64)
	// Opening, if set, is told how far Opened has come, from 0 to 1.
	Opening func(done float64)

	rules     *Rules
	questions []numbered
	rows      []*mix.Rows    // by mixed question: the voters', or the last mix's output
	mixes     int            // how many lead to rows
	parts     [][]*mix.Parts // by mixed question, then opening
	opened    []Opened

	// The bundle under way.
	kind    Kind
	head    *Head
	content []byte
}

// NewMixnet returns a mixnet that has seen nothing.
func (r *Rules) NewMixnet() *Mixnet {
	m := &Mixnet{rules: r, questions: r.mixedQuestions()}
	for _, q := range m.questions {
		m.rows, m.parts = append(m.rows, mix.NewRows(q.Rules().Chunks())), append(m.parts, nil)
	}
	return m
}

// Count takes a credential's last ballot.
func (m *Mixnet) Count(b *ballot.Ballot) {
	chunks := b.Chunks
	for i, q := range m.questions {
		n := q.Rules().Chunks()
		m.rows[i].Add(chunks[:n])
		chunks = chunks[n:]
	}
}

// jobs returns the job of each mixed question in a bundle.
func (m *Mixnet) jobs(state *State, kind Kind, h *Head) (jobs []mix.Job) {
	release, chunks, done := h.Input, 0, 0.0
	if h.Trustee != 0 {
		release = m.rules.CountContext(state)
	}
	for _, q := range m.questions {
		job := mix.Job{Key: m.rules.mixKey, Context: wire.Labelled("mix/context").Raw(m.rules.ID[:]).Raw(release[:]).
			Count(q.number).U8(uint8(kind)).Count(h.Place).Count(h.Trustee).Sum()}
		own := q.Rules().Chunks()
		if chunks += own; m.Progress != nil {
			job.Progress = func(share float64) {
				done += share * float64(own) / float64(chunks)
				m.Progress(kind, h.Trustee, min(done, 1))
			}
		}
		jobs = append(jobs, job)
	}
	return jobs
}

// See takes an entry that Rules.Apply has accepted, and the state after it or after a later one
// of its bundle. It checks a mix or an opening at its last piece, and a result, whose answers
// it puts in state. A wrong one of a trustee gives a *PartialError.
func (m *Mixnet) See(state *State, entry *Entry) error {
	if entry.Kind == KindPiece && m.head != nil && m.head.Place != m.mixes { // its proof would fail, through no fault of its maker
		return errors.New("the mixnet does not hold the input of this mix or opening")
	}
	return m.see(state, entry, m.check)
}

// Recall is See for an entry whose proof the caller has checked before. It needs only the
// last mix, and no ballots.
func (m *Mixnet) Recall(state *State, entry *Entry) error { return m.see(state, entry, m.recall) }

// A taker reads one question's share of a bundle: a mix gives rows, and an opening parts.
type taker func(i int, job mix.Job, state *State, share []byte) (*mix.Rows, *mix.Parts, error)

func (m *Mixnet) see(state *State, entry *Entry, take taker) (err error) {
	switch {
	case len(m.questions) == 0:
	case entry.Kind == KindMix, entry.Kind == KindOpening:
		m.kind, m.content = entry.Kind, nil
		m.head, err = ParseHead(entry)
	case entry.Kind == KindPiece && (m.head == nil || len(entry.Body) < len(Hash{})):
		return errors.New("the mixnet was shown a piece without its head")
	case entry.Kind == KindPiece:
		if m.content = append(m.content, entry.Body[len(Hash{}):]...); Hash(entry.Body) == (Hash{}) {
			err = m.takeBundle(state, take)
			m.head, m.content = nil, nil
		}
	case entry.Kind == KindResult:
		opened, err := m.Opened()
		if err != nil {
			return err
		}
		return state.SetOpened(opened)
	}
	return err
}

// takeBundle changes nothing unless every question's share is sound.
func (m *Mixnet) takeBundle(state *State, take taker) error {
	r, sizes := wire.NewReader(m.content), m.rules.shareSizes(state, m.kind, m.head)
	rows, parts := slices.Clone(m.rows), slices.Clone(m.parts)
	for i, job := range m.jobs(state, m.kind, m.head) {
		share := r.Raw(sizes[i])
		if share == nil {
			return m.blame(i, mix.ErrEncoding)
		}
		out, decrypted, err := take(i, job, state, share)
		switch {
		case err != nil:
			return m.blame(i, err)
		case m.kind == KindMix:
			rows[i] = out
		case !slices.ContainsFunc(parts[i], func(p *mix.Parts) bool { return p.Trustee == m.head.Trustee }):
			parts[i] = append(slices.Clip(parts[i]), decrypted) // an opening seen twice must not pass for two
		}
	}
	if m.rows, m.parts = rows, parts; m.kind == KindMix {
		m.mixes = m.head.Place + 1
	}
	return nil
}

func (m *Mixnet) blame(i int, err error) error {
	if m.head.Trustee == 0 {
		return reject("shuffle", "the collector's mix of question %d is wrong: %v", m.questions[i].number, err)
	}
	fault := trustee.Fault{Trustee: m.head.Trustee, Name: m.rules.Trustees[m.head.Trustee-1], Reason: fmt.Sprintf("their %s of question %d is wrong: %v", m.kind, m.questions[i].number, err)}
	return &PartialError{&Rejection{Rule: map[Kind]string{KindMix: "shuffle", KindOpening: "partial"}[m.kind], Reason: fault.Error()}, fault.Trustee}
}

func (m *Mixnet) check(i int, job mix.Job, _ *State, share []byte) (rows *mix.Rows, parts *mix.Parts, err error) {
	if m.kind == KindMix {
		rows, err = job.Check(m.rows[i], share)
	} else {
		parts, err = m.rules.committee.CheckRows(m.head.Trustee, job, m.rows[i], share)
	}
	return rows, parts, err
}

func (m *Mixnet) recall(i int, _ mix.Job, state *State, share []byte) (*mix.Rows, *mix.Parts, error) {
	if m.kind == KindMix {
		return mix.Output(int(state.Ballots), m.questions[i].Rules().Chunks(), share), nil, nil
	}
	parts, err := mix.ReadParts(m.head.Trustee, m.rows[i], share)
	return nil, parts, err
}

// make returns a bundle whose share of each question work makes.
func (m *Mixnet) make(state *State, kind Kind, h Head, key *trustee.Key, work func(i int, job mix.Job) ([]byte, error)) (Bundle, error) {
	if len(m.questions) == 0 || m.mixes != len(state.Mixing.Mixes) {
		return nil, errors.New("no question is mixed, or the mixnet has not seen every mix in the log")
	}
	h.Place = m.mixes
	var content []byte
	for i, job := range m.jobs(state, kind, &h) {
		share, err := work(i, job)
		if err != nil {
			return nil, err
		}
		content = append(content, share...)
	}
	return m.rules.Bundle(state, kind, h, content, key)
}

// Unblind returns the collector's mix of the counted ballots, given their Sum and the
// Blindings of each one's envelope.
func (m *Mixnet) Unblind(state *State, counted ballot.Sum, blindings [][]mix.Blinding) (Bundle, error) {
	before := 0
	return m.make(state, KindMix, Head{Input: counted.Digest}, nil, func(i int, job mix.Job) ([]byte, error) {
		chunks := m.questions[i].Rules().Chunks()
		own := make([]mix.Blinding, 0, chunks*len(blindings))
		defer clear(own[:cap(own)])
		for _, all := range blindings {
			own = append(own, all[before:][:chunks]...)
		}
		before += chunks
		return job.Unblind(m.rows[i], own)
	})
}

// Mix returns a trustee's signed mix of the last one's output.
func (m *Mixnet) Mix(state *State, key *trustee.Key) (Bundle, error) {
	return m.make(state, KindMix, Head{Trustee: key.Number, Input: state.Mixing.Output}, key, func(i int, job mix.Job) ([]byte, error) {
		return job.Shuffle(m.rows[i])
	})
}

// Open returns a trustee's signed decryption of the last mix's output, with its partial
// decryption of the sums. The mixnet must have checked every mix, with See.
func (m *Mixnet) Open(state *State, key *trustee.Key, partial *trustee.Partial) (Bundle, error) {
	if m.rules.MixesLeft(state) > 0 {
		return nil, ErrTooFewMixes
	}
	h := Head{Trustee: key.Number, Input: state.Mixing.Output, Partial: partial.Marshal()}
	return m.make(state, KindOpening, h, key, func(i int, job mix.Job) ([]byte, error) {
		return key.DecryptRows(m.rules.Ceremony, job, m.rows[i])
	})
}

// Opened returns the answers to each mixed question, once a quorum has decrypted.
func (m *Mixnet) Opened() ([]Opened, error) {
	for i := len(m.opened); i < len(m.questions); i++ {
		if quorum := m.rules.Quorum; len(m.parts[i]) < quorum {
			return nil, reject("quorum", "%v", &trustee.QuorumError{Have: len(m.parts[i]), Need: quorum})
		}
		job, done := mix.Job{}, float64(i)
		if m.Opening != nil {
			job.Progress = func(share float64) {
				done += share
				m.Opening(done / float64(len(m.questions)))
			}
		}
		m.opened = append(m.opened, m.questions[i].read(job.Open(m.rows[i], m.parts[i][:m.rules.Quorum])))
	}
	return m.opened, nil
}

// ResultEntry is Rules.ResultEntry, for an election with mixed questions too.
func (m *Mixnet) ResultEntry(state *State) (*Entry, error) {
	opened, err := m.Opened()
	if err != nil {
		return nil, err
	}
	return m.rules.resultEntry(state, opened)
}
