package ballot

import (
	"errors"
	"fmt"
)

// A Kind is a way of answering a question.
type Kind string

// The kinds of question.
const (
	Choose Kind = "choose" // pick Min to Max options
	Score  Kind = "score"  // give each option 0 to Max points
	Rank   Kind = "rank"   // order Min to Max options, counted by Borda's method
)

// Limits on a ballot. They keep every slot within 64 bits at any capacity, and
// a ballot below four megabytes.
const (
	MaxQuestions   = 100
	MaxOptions     = 1000
	MaxScore       = 100_000
	MaxWitnessBits = 40_000
	// MaxCapacity is the most total voter weight that an election can have.
	MaxCapacity = 1<<46 - 1
)

// A Question is the part of a question that decides which votes are legal.
type Question struct {
	Kind     Kind
	Options  int
	Min, Max int
	Blank    bool // Choose only: an empty answer is a blank vote, counted apart
	Budget   int  // Score only: the most that the scores may sum to; 0 for no limit
}

// An Answer holds the options picked (from 1), the options in ranked order, or
// one score per option.
type Answer []int

// A QuestionError says which setting of a question is wrong.
type QuestionError struct {
	Key     string // "kind", "options", "min", "max", "blank" or "budget"
	Problem string
}

func (e *QuestionError) Error() string { return e.Problem }

// Check returns a *QuestionError unless q is a question that can be asked.
func (q Question) Check() error {
	bad := func(key, format string, args ...any) error {
		return &QuestionError{key, fmt.Sprintf(format, args...)}
	}
	switch {
	case q.Kind != Choose && q.Kind != Score && q.Kind != Rank:
		return bad("kind", `kind is %q; write "choose", "score" or "rank"`, q.Kind)
	case q.Options < 1 || q.Options > MaxOptions:
		return bad("options", "there are %d options; list 1 to %d", q.Options, MaxOptions)
	case q.Blank && q.Kind != Choose:
		return bad("blank", `only a "choose" question has a blank vote; remove blank`)
	case q.Budget != 0 && q.Kind != Score:
		return bad("budget", `only a "score" question has a budget; remove budget`)
	}
	if q.Kind == Score {
		switch {
		case q.Min != 0:
			return bad("min", "scores always start at 0; remove min")
		case q.Max < 1 || q.Max > MaxScore:
			return bad("max", "max is %d; set it to the highest score, from 1 to %d", q.Max, MaxScore)
		case q.Budget < 0 || q.Budget > q.Max*q.Options:
			return bad("budget", "budget is %d; set it from 1 to %d (max for every option), or remove it", q.Budget, q.Max*q.Options)
		}
		return nil
	}
	switch {
	case q.Max < 1 || q.Max > q.Options:
		return bad("max", "max is %d; set it from 1 to %d, the number of options", q.Max, q.Options)
	case q.Min < 0 || q.Min > q.Max:
		return bad("min", "min is %d; set it from 0 to max, which is %d", q.Min, q.Max)
	case q.Blank && q.Min == 0:
		return bad("blank", "with min = 0 a voter can already choose nothing; set min to 1 or more, or remove blank")
	case q.Kind == Rank && q.Options*(q.Max+1)+q.Max > MaxWitnessBits:
		return bad("max", "ranking %d of %d options makes the ballot too large; lower max to %d", q.Max, q.Options, (MaxWitnessBits-q.Options)/(q.Options+1))
	}
	return nil
}

// CheckAnswer says why a is not a legal answer to q. The error does not repeat
// the choices.
func (q Question) CheckAnswer(a Answer) error {
	if q.Kind == Score {
		return q.checkScores(a)
	}
	seen := make(map[int]bool, len(a))
	for _, option := range a {
		if option < 1 || option > q.Options {
			return fmt.Errorf("there is no such option; use the numbers 1 to %d", q.Options)
		}
		if seen[option] {
			return errors.New("an option is named twice; name each at most once")
		}
		seen[option] = true
	}
	if (q.Min <= len(a) && len(a) <= q.Max) || (q.Blank && len(a) == 0) {
		return nil
	}
	fault := "too many"
	if len(a) < q.Min {
		fault = "too few"
	}
	if q.Min == q.Max {
		return fmt.Errorf("%s options; %s exactly %d", fault, q.Kind, q.Max)
	}
	return fmt.Errorf("%s options; %s from %d to %d", fault, q.Kind, q.Min, q.Max)
}

func (q Question) checkScores(a Answer) error {
	if len(a) != q.Options {
		return fmt.Errorf("there are %d scores; give one for each of the %d options", len(a), q.Options)
	}
	sum := 0
	for _, score := range a {
		if score < 0 || score > q.Max {
			return fmt.Errorf("a score is out of range; give 0 to %d", q.Max)
		}
		sum += score
	}
	if q.Budget > 0 && sum > q.Budget {
		return fmt.Errorf("the scores are over the budget; lower them to a sum of %d or less", q.Budget)
	}
	return nil
}

// Slots returns how many totals q has: one per option, then one for blank votes.
func (q Question) Slots() int {
	if q.Blank {
		return q.Options + 1
	}
	return q.Options
}

// Largest returns the most that one ballot can put in a slot of q.
func (q Question) Largest() uint64 {
	switch q.Kind {
	case Score:
		return uint64(q.Max)
	case Rank:
		return uint64(q.Options)
	default:
		return 1
	}
}
