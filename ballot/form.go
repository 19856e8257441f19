package ballot

import (
	"fmt"
	"math/big"
	"math/bits"
	"slices"
)

// A term is a witness bit with its coefficient.
type term struct {
	bit    int
	weight int64
}

// A linear is a sum of terms.
type linear []term

func (l linear) onBits(u []int64) (sum int64) {
	for _, t := range l {
		sum += t.weight * u[t.bit]
	}
	return sum
}

func (l linear) onInts(z []*big.Int) *big.Int {
	var sum, weight, product big.Int
	for _, t := range l {
		if t.weight == 1 {
			sum.Add(&sum, z[t.bit])
		} else {
			sum.Add(&sum, product.Mul(weight.SetInt64(t.weight), z[t.bit]))
		}
	}
	return &sum
}

// assign sets the bits of a form.integer so that it equals value.
func (l linear) assign(u []int64, value int64) {
	for _, t := range slices.Backward(l) {
		if value >= t.weight {
			u[t.bit], value = 1, value-t.weight
		}
	}
}

// An equation says that terms + spare = total.
type equation struct {
	terms, spare linear
	total        int64
}

// A form is a list of questions compiled to witness bits, equations on
// them, and the tallied slots as linear maps of them.
type form struct {
	questions  []Question
	bits       int
	starts     []int // each question's first bit
	equations  []equation
	quadratics []quadratic
	factors    []linear
	chunks     int   // of the mixed questions
	version    uint8 // of the ballot's format
	slots      []linear
	largest    []uint64 // per slot
}

// CheckQuestions says why the questions cannot share a ballot.
func CheckQuestions(questions []Question) error {
	_, err := compile(questions)
	return err
}

// LeastSlotBits returns the narrowest slot that cannot overflow while the total
// voter weight stays within capacity.
func LeastSlotBits(questions []Question, capacity uint64) int {
	width := 1
	for _, q := range questions {
		width = max(width, bits.Len64(capacity*q.Largest()))
	}
	return width
}

func compile(questions []Question) (*form, error) {
	if len(questions) < 1 || len(questions) > MaxQuestions {
		return nil, fmt.Errorf("there are %d questions; ask 1 to %d", len(questions), MaxQuestions)
	}
	f := &form{questions: slices.Clone(questions), version: 1}
	for i, q := range questions {
		if err := q.Check(); err != nil {
			return nil, fmt.Errorf("question %d: %w", i+1, err)
		}
		f.starts, f.version = append(f.starts, f.bits), max(f.version, q.Kind.Version())
		switch q.Kind {
		case Motion:
			f.between(f.addSlots(q.Slots(), 1), 1, 1)
		case Order:
			f.order(q)
		case Star:
			f.star(q)
		case Grade:
			f.grade(q)
		case Choose:
			f.choose(q)
		case Score:
			f.score(q)
		case Rank:
			f.rank(q)
		}
		for slot := range q.Slots() {
			if q.Kind == Star && slot >= q.Options {
				f.largest = append(f.largest, 1)
			} else {
				f.largest = append(f.largest, q.Largest())
			}
		}
		if f.chunks += q.Chunks(); f.chunks > MaxChunks {
			return nil, fmt.Errorf("the ballot grows too large at question %d; lower its max, or split the election in two", i+1)
		}
		if f.bits > MaxWitnessBits {
			return nil, fmt.Errorf("the ballot grows too large at question %d; rank fewer places, or split the election in two", i+1)
		}
	}
	return f, nil
}

// integer adds bits whose weighted sum takes exactly the values 0..most.
func (f *form) integer(most int64) (l linear) {
	for sum := int64(0); sum < most; f.bits++ {
		weight := min(1<<len(l), most-sum)
		l, sum = append(l, term{f.bits, weight}), sum+weight
	}
	return l
}

// between requires least ≤ terms ≤ most.
func (f *form) between(terms linear, least, most int) {
	f.equations = append(f.equations, equation{terms, f.integer(int64(most - least)), int64(most)})
}

// addSlots adds n slots that each hold 0..most, and returns their sum.
func (f *form) addSlots(n, most int) (sum linear) {
	for range n {
		slot := f.integer(int64(most))
		f.slots, sum = append(f.slots, slot), append(sum, slot...)
	}
	return sum
}

func (f *form) choose(q Question) {
	picks := f.addSlots(q.Slots(), 1)
	if q.Blank {
		picks[q.Options].weight = int64(q.Max) // a blank leaves no room for a pick
	}
	f.between(picks, q.Min, q.Max)
}

func (f *form) score(q Question) {
	if sum := f.addSlots(q.Options, q.Max); q.Budget > 0 {
		f.between(sum, 0, q.Budget)
	}
}

func (f *form) rank(q Question) {
	first := f.bits
	f.bits += q.Options * q.Max
	for option := range q.Options {
		var points, places linear
		for place := range q.Max {
			bit := first + option*q.Max + place
			points, places = append(points, term{bit, int64(q.Options - place)}), append(places, term{bit, 1})
		}
		f.slots = append(f.slots, points)
		f.between(places, 0, 1)
	}
	filled := func(place int, sign int64) (l linear) {
		for option := range q.Options {
			l = append(l, term{first + option*q.Max + place, sign})
		}
		return l
	}
	for place := range q.Max {
		switch {
		case place < q.Min:
			f.between(filled(place, 1), 1, 1)
		case place == 0:
			f.between(filled(place, 1), 0, 1)
		default: // no place is filled after an empty one
			f.between(append(filled(place-1, 1), filled(place, -1)...), 0, 1)
		}
	}
}

// witness returns the bits that express the answers.
func (f *form) witness(answers []Answer) ([]int64, error) {
	if len(answers) != len(f.questions) {
		return nil, fmt.Errorf("there are %d answers; give one for each of the %d questions", len(answers), len(f.questions))
	}
	u, slots := make([]int64, f.bits), f.slots
	for i, q := range f.questions {
		if err := q.CheckAnswer(answers[i]); err != nil {
			return nil, fmt.Errorf("question %d: %w", i+1, err)
		}
		q.setBits(u, f.starts[i], slots, q.Complete(answers[i]))
		slots = slots[q.Slots():]
	}
	for _, eq := range f.equations {
		eq.spare.assign(u, eq.total-eq.terms.onBits(u))
	}
	return u, nil
}

// setBits sets all but the spare bits of a question, given its first bit and its slots.
func (q Question) setBits(u []int64, first int, slots []linear, a Answer) {
	for j, value := range q.Values(a) {
		if q.Kind != Rank { // whose slots are no form.integer
			slots[j].assign(u, value)
		}
	}
	for i, n := range a {
		switch {
		case q.Kind == Rank:
			u[slots[n-1][i].bit] = 1
		case q.Kind == Star:
			u[first+i*(q.Max+1)+n] = 1
		case q.NoOpinion && n == 0:
			u[first+q.Slots()+i] = 1
		}
	}
}

// values returns the slots v(u).
func (f *form) values(u []int64) []int64 {
	v := make([]int64, len(f.slots))
	for j, slot := range f.slots {
		v[j] = slot.onBits(u)
	}
	return v
}

// image returns the slots v(z) of masks or responses. Some may be numbers of z itself.
func (f *form) image(z []*big.Int) []*big.Int {
	v := make([]*big.Int, len(f.slots))
	for j, slot := range f.slots {
		if len(slot) == 1 && slot[0].weight == 1 {
			v[j] = z[slot[0].bit]
		} else {
			v[j] = slot.onInts(z)
		}
	}
	return v
}

// offsets returns each equation's value on z, less e times its total. On the
// responses z = γ + e·u of a legal vote, that is its value on the masks γ.
func (f *form) offsets(z []*big.Int, e *big.Int) []*big.Int {
	d := make([]*big.Int, len(f.equations))
	for i, eq := range f.equations {
		d[i] = eq.terms.onInts(z)
		d[i].Add(d[i], eq.spare.onInts(z)).Sub(d[i], new(big.Int).Mul(e, big.NewInt(eq.total)))
	}
	return d
}
