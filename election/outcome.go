package election

import (
	"cmp"
	"slices"

	"narad/ballot"
)

// An Outcome is the result of one question.
type Outcome struct {
	Text    string      `json:"text"`
	Kind    ballot.Kind `json:"kind"`
	Options []string    `json:"options"`
	Totals  []uint64    `json:"totals"`          // one per option
	Blank   *uint64     `json:"blank,omitempty"` // if the question has a blank vote
	Seats   int         `json:"seats"`
	// Elected lists the options (from 1) that win a seat outright, highest first.
	Elected []int `json:"elected"`
	// Tied lists the options that tie for the seats that are left. Narad breaks no tie.
	Tied []int `json:"tied"`
}

// Outcomes returns the result of each question, or nil before it is published.
func (e *Election) Outcomes(state *State) []Outcome {
	if state.Stage != Published {
		return nil
	}
	totals, outcomes := state.Totals, make([]Outcome, len(e.Questions))
	for i, q := range e.Questions {
		o := Outcome{Text: q.Text, Kind: q.Kind, Options: q.Options, Totals: totals[:len(q.Options)], Seats: q.Seats}
		if q.Blank {
			o.Blank = new(totals[len(q.Options)])
		}
		o.seat()
		outcomes[i], totals = o, totals[q.Rules().Slots():]
	}
	return outcomes
}

// Standing returns the options (from 1), highest total first.
func (o *Outcome) Standing() []int {
	order := make([]int, len(o.Totals))
	for i := range order {
		order[i] = i + 1
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(o.Totals[b-1], o.Totals[a-1]) })
	return order
}

func (o *Outcome) seat() {
	order := o.Standing()
	last := o.Totals[order[o.Seats-1]-1]
	contested := len(order) > o.Seats && o.Totals[order[o.Seats]-1] == last
	o.Elected, o.Tied = []int{}, []int{}
	for _, option := range order {
		switch total := o.Totals[option-1]; {
		case total == last && contested:
			o.Tied = append(o.Tied, option)
		case total >= last:
			o.Elected = append(o.Elected, option)
		}
	}
}
