package public

import (
	"slices"

	"narad/ballot"
	"narad/count"
	"narad/election"
	"narad/internal/locale"
)

// A result is a question's outcome, as it is drawn.
type result struct {
	election.Outcome
	words
	Number int    // from 1
	Path   string // of the election's page
	File   string // the name of its downloads, less the ending
	// Rows has the options in their standing, or a motion's answers.
	Rows []row
	// Decision has the lines that lead, and Notes the sentences under them.
	Decision []line
	Notes    []string
	Rule     string

	Threshold *threshold
	Matrix    []matrixRow
	Finals    []final
	Legend    []shade
	Stages    *stages
	WriteIns  [2][]row // shown, and folded
	Unlisted  int      // write-ins that only the download has

	question election.Question
	weight   uint64 // of all ballots
}

// A line of a decision names one option, or none.
type line struct{ Tone, Label, Name, Why string }

// A row is one line of a chart.
type row struct {
	Option int // from 1
	Name   string
	Mark   string // see mark
	Badge  string // Mark in words
	Total  uint64
	Beside string // a share, an average, a median grade or a stage
	Bar    bar
}

// mark returns what became of an option: "elected", "tied", "dropped", "withdrawn" or "".
func mark(o *election.Outcome, option int) string {
	switch {
	case slices.Contains(o.Elected, option):
		return "elected"
	case slices.Contains(o.Tied, option):
		return "tied"
	case slices.ContainsFunc(o.Dropped, func(d count.Drop) bool { return d.Option == option }):
		return "dropped"
	case slices.Contains(o.Withdrawn, option):
		return "withdrawn"
	}
	return ""
}

func (v view) results(w words) (results []*result) {
	for i, o := range v.Outcomes {
		r := newResult(w, v.Rules.Questions[i], o, v.State.Weight)
		r.Number, r.Path, r.File = i+1, v.Path, v.file(i+1)
		results = append(results, r)
	}
	return results
}

func newResult(w words, q election.Question, o election.Outcome, weight uint64) *result {
	r := &result{Outcome: o, words: w, question: q.Resolved(), weight: weight}
	switch o.Kind {
	case ballot.Motion:
		r.drawMotion()
		return r
	case ballot.Text:
		r.listWriteIns()
		return r
	}
	for _, option := range o.Standing() {
		row := row{Option: option, Name: o.Options[option-1], Mark: mark(&o, option)}
		if row.Mark != "" {
			row.Badge = w.Say("mark_" + row.Mark)
		}
		r.Rows = append(r.Rows, row)
	}
	r.Rule = w.method(r.question)
	var why func(option int) string
	switch o.Kind {
	case ballot.Order:
		why = r.drawOrder()
	case ballot.Star:
		why = r.drawStar()
	case ballot.Grade:
		why = r.drawGrades()
	case ballot.Transferable:
		why = r.drawStages()
	default:
		why = r.drawSums()
	}
	r.decide(why)
	return r
}

// decide words who has the seats. why gives an option's figures. result.js checks these lines.
func (r *result) decide(why func(option int) string) {
	for _, option := range r.Elected {
		l := line{"good", r.Say("mark_elected"), r.Options[option-1], r.Say("default_wins")}
		if option != r.Default {
			l.Why = why(option)
		}
		r.Decision = append(r.Decision, l)
	}
	for _, option := range r.Tied {
		r.Decision = append(r.Decision, line{"warn", r.Say("mark_tied"), r.Options[option-1], why(option)})
	}
	if len(r.Tied) > 0 {
		r.Notes = slices.Insert(r.Notes, 0, r.Say("tie", "count", r.Seats-len(r.Elected)))
	}
	if r.EmptySeats > 0 {
		l := line{Tone: "warn", Label: r.Say("empty_seats", "count", r.EmptySeats)}
		if !slices.Contains(r.Elected, r.Default) {
			l.Why = r.Say("no_support")
		}
		r.Decision = append(r.Decision, l)
	}
}

func (r *result) note(key string, pairs ...any) { r.Notes = append(r.Notes, r.Say(key, pairs...)) }

// named returns an option's name, for use inside a sentence.
func (r *result) named(option int) string { return locale.Isolate(r.Options[option-1]) }

// How many write-ins are shown at once, and how many the page holds at most.
const shownWriteIns, listedWriteIns = 15, 500

func (r *result) listWriteIns() {
	r.Rule = r.method(r.question)
	r.Decision = []line{{Label: r.Say("answers", "count", r.Valid), Why: r.Say("answers_differ", "count", len(r.Answers))}}
	listed := r.Answers[:min(len(r.Answers), listedWriteIns)]
	r.Unlisted = len(r.Answers) - len(listed)
	for i, a := range listed {
		part := &r.WriteIns[min(i/shownWriteIns, 1)]
		*part = append(*part, row{Name: a.Text, Total: a.Count, Beside: r.Percent(a.Count, r.Valid), Bar: plainBar("", a.Count, listed[0].Count)})
	}
}
