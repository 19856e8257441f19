package election

import (
	"slices"
	"time"

	"narad/internal/wire"
	"narad/trustee"
)

// Mixed reports whether a question of d goes through the mix.
func (d *Definition) Mixed() bool { return len(d.mixedQuestions()) > 0 }

// A numbered is a question with its number, from 1.
type numbered struct {
	number int
	Question
}

func (d *Definition) mixedQuestions() (mixed []numbered) {
	for i, q := range d.Questions {
		if q.Kind.Mixed() {
			mixed = append(mixed, numbered{i + 1, q})
		}
	}
	return mixed
}

// A Logged is a mix or an opening that is whole in the log.
type Logged struct {
	Trustee int    // 0 for the collector
	Entry   uint64 // of its head
}

// Mixing is how far the mixed questions have come. It is zero for an election without any.
type Mixing struct {
	// Mixes has the collector's, then up to a quorum of trustees'.
	Mixes, Openings []Logged
	// Counted is the Input of the first mix, and Output the First of the last.
	Counted, Output Hash
	// Answers is the hash of the opened answers, once Published.
	Answers Hash

	// Left is how many bytes the bundle under way still lacks. The rest describes that bundle.
	Left uint64
	head Entry
	next Hash
}

func (m *Mixing) write(w *wire.Writer) {
	for _, list := range [][]Logged{m.Mixes, m.Openings} {
		w.Count(len(list))
		for _, logged := range list {
			w.Count(logged.Trustee).U64(logged.Entry)
		}
	}
	w.Raw(m.Counted[:]).Raw(m.Output[:]).Raw(m.Answers[:]).U64(m.Left).U64(m.head.Index).U8(uint8(m.head.Kind)).Blob(m.head.Body).Raw(m.next[:])
}

func (m *Mixing) read(r *wire.Reader) {
	for _, list := range []*[]Logged{&m.Mixes, &m.Openings} {
		for range r.Count(trustee.MaxTrustees + 1) {
			*list = append(*list, Logged{r.Count(trustee.MaxTrustees), r.U64()})
		}
	}
	r.Fill(m.Counted[:])
	r.Fill(m.Output[:])
	r.Fill(m.Answers[:])
	m.Left, m.head = r.U64(), Entry{Index: r.U64(), Kind: Kind(r.U8()), Body: r.Blob()}
	r.Fill(m.next[:])
}

func has(list []Logged, number int) bool {
	return slices.ContainsFunc(list, func(logged Logged) bool { return logged.Trustee == number })
}

// A Task is what the count needs next from a trustee.
type Task string

// The tasks.
const (
	TaskMix     Task = "mix"
	TaskWait    Task = "wait" // for others to mix; the trustee may be needed to decrypt
	TaskDecrypt Task = "decrypt"
	TaskDone    Task = "done"
)

// Task returns what a released election needs next from a trustee.
func (r *Rules) Task(state *State, number int) Task {
	partials, _ := r.Partials(state) // Apply has parsed them
	switch {
	case state.Stage != Closed || len(partials) >= r.Quorum || slices.ContainsFunc(partials, func(p *trustee.Partial) bool { return p.Trustee == number }):
		return TaskDone
	case r.MixesLeft(state) == 0:
		return TaskDecrypt
	case has(state.Mixing.Mixes, number):
		return TaskWait
	}
	return TaskMix
}

// MixesLeft returns how many more trustees must mix before any can decrypt.
func (e *Election) MixesLeft(state *State) int {
	if !e.Mixed() {
		return 0
	}
	return e.Quorum - max(len(state.Mixing.Mixes)-1, 0)
}

// Follow returns the state that unstamped entries of a Bundle would lead to, if they came
// next at the time now. It checks no mix's or opening's proof: see Mixnet.
func (r *Rules) Follow(state *State, now time.Time, entries ...*Entry) (*State, error) {
	state = state.Clone()
	for _, entry := range entries {
		if entry.Kind != KindMix && entry.Kind != KindOpening && entry.Kind != KindPiece {
			return nil, reject("encoding", "a %s is no part of a mix or an opening", entry.Kind)
		}
		next := &Entry{Index: state.Size, Kind: entry.Kind, Time: instant(max(seconds(now), seconds(state.Time))), Body: entry.Body}
		if _, err := r.Apply(state, nil, next); err != nil {
			return nil, err
		}
	}
	return state, nil
}

func (r *Rules) applyHead(state *State, entry *Entry) error {
	if !r.Mixed() {
		return reject("mix", "this election has no mixed question, and takes no %s", entry.Kind)
	}
	h, err := ParseHead(entry)
	if err == nil && h.Trustee == 0 {
		err = r.checkFirstMix(state, h)
	} else if err == nil {
		err = r.checkTrusteeHead(state, entry, h)
	}
	if err != nil {
		return err
	}
	m := &state.Mixing
	m.head, m.next = Entry{Index: entry.Index, Kind: entry.Kind, Body: entry.Body}, h.First
	for _, size := range r.shareSizes(state, entry.Kind, h) {
		m.Left += uint64(size)
	}
	return nil
}

func (r *Rules) checkFirstMix(state *State, h *Head) error {
	if err := requireStage(state, Closed, KindMix); err != nil {
		return err
	}
	if h.Place != 0 || len(state.Mixing.Mixes) > 0 {
		return reject("one-release", "the collector mixes once, before anyone else")
	}
	return r.CheckTurnout(state)
}

func (r *Rules) checkTrusteeHead(state *State, entry *Entry, h *Head) error {
	if err := r.CheckCountable(state, entry.Time); err != nil {
		return err
	}
	m := &state.Mixing
	switch {
	case !r.committee.SignedWork(h.Trustee, r.statement(state, entry.Kind, h), h.signature):
		return reject("authority", "the %s does not bear the signature of trustee %d for this count", entry.Kind, h.Trustee)
	case h.Place != len(m.Mixes) || h.Input != m.Output:
		return reject("stale", "the %s is not of the last mix in the log; nobody is at fault, so make it again", entry.Kind)
	case entry.Kind == KindMix && r.MixesLeft(state) == 0:
		return reject("mix", "enough trustees have mixed, and only their output is ever opened")
	case entry.Kind == KindMix && has(m.Mixes, h.Trustee):
		return reject("one-mix", "trustee %d has mixed already, and the next mix must be another's", h.Trustee)
	case entry.Kind == KindMix:
		return nil
	case r.MixesLeft(state) > 0:
		return ErrTooFewMixes
	}
	partial, err := r.checkPartial(state, h.Partial)
	if err == nil && partial.Trustee != h.Trustee {
		return reject("partial", "the opening of trustee %d holds the partial decryption of trustee %d", h.Trustee, partial.Trustee)
	}
	return err
}

// ErrTooFewMixes is the *Rejection of a decryption that comes before the last mix.
var ErrTooFewMixes = reject("mix", "nothing is decrypted until a quorum of trustees has mixed")

func (r *Rules) applyPiece(state *State, entry *Entry) error {
	m := &state.Mixing
	size := min(m.Left, PieceSize)
	if m.Left == 0 || state.Stage != Closed || pieceHash(entry.Body) != m.next {
		return reject("piece", "the entry is not the next piece of a mix or an opening")
	}
	if uint64(len(entry.Body)) != uint64(len(m.next))+size || (size == m.Left) != (Hash(entry.Body) == Hash{}) {
		return reject("encoding", "the %s does not have the size that the counted ballots give it", m.head.Kind)
	}
	if m.next, m.Left = Hash(entry.Body), m.Left-size; m.Left > 0 {
		return nil
	}
	h, _ := ParseHead(&m.head) // applyHead has parsed it
	logged := Logged{h.Trustee, m.head.Index}
	switch {
	case m.head.Kind == KindOpening:
		m.Openings, state.Partials = append(m.Openings, logged), append(state.Partials, h.Partial)
	case h.Trustee == 0:
		m.Counted = h.Input
		fallthrough
	default:
		m.Mixes, m.Output = append(m.Mixes, logged), h.First
	}
	m.head = Entry{}
	return nil
}
