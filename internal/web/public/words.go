package public

import (
	"fmt"
	"strings"

	"narad/ballot"
	"narad/count"
	"narad/election"
	"narad/internal/locale"
)

// words writes rules and figures in a language.
type words struct{ language locale.Language }

// Say returns a text of the catalogue "result", given pairs of placeholder and value.
func (w words) Say(key string, pairs ...any) string {
	texts := make([]string, len(pairs))
	for i, v := range pairs {
		texts[i] = fmt.Sprint(v)
	}
	return w.language.Text("result."+key, texts...)
}

// Decimal writes a number such as "12.50000" without its idle zeros.
func (w words) Decimal(number string) string {
	whole, places, _ := strings.Cut(number, ".")
	if places = strings.TrimRight(places, "0"); places == "" {
		return whole
	}
	return w.Say("decimal", "whole", whole, "places", places)
}

// Percent writes part as a share of whole.
func (w words) Percent(part, whole uint64) string {
	p := count.Permille(part, whole)
	return w.Say("percent", "number", w.Say("decimal", "whole", p/10, "places", p%10))
}

// method says how a resolved question is decided.
func (w words) method(q election.Question) string {
	key := "method_" + string(q.Kind)
	switch q.Kind {
	case ballot.Motion:
		rule := w.Say(key, "majority", w.majority(q.Majority), "base", w.Say("of_"+string(q.Of)))
		if q.Quorum != "" {
			rule += " " + w.Say("quorum", "quorum", q.Quorum)
		}
		return rule
	case ballot.Text:
		return w.Say(key)
	case ballot.Transferable:
		key = "method_" + string(q.Method)
	}
	sentences := []string{w.Say("seats", "count", q.Seats), w.Say(key)}
	if q.Seats > 1 && (q.Kind == ballot.Order || q.Kind == ballot.Star) {
		sentences = append(sentences, w.Say("repeated"))
	}
	if q.Kind == ballot.Order {
		sentences = append(sentences, w.Say("unranked_"+string(q.Unranked)))
	}
	if q.Default != 0 {
		sentences = append(sentences, w.Say("default", "name", locale.Isolate(q.Options[q.Default-1])))
	}
	return strings.Join(sentences, " ")
}

func (w words) majority(written string) string {
	switch share, _ := count.ParseShare(written); {
	case written == "":
		return w.Say("majority_half")
	case share.Equal(2, 3):
		return w.Say("majority_two_thirds")
	case share.Equal(3, 4):
		return w.Say("majority_three_quarters")
	}
	return w.Say("majority_share", "share", written)
}

// Explain says how a question is answered and decided, before there is a result.
func (w words) Explain(q election.Question) string {
	q = q.Resolved()
	var sentences []string
	say := func(key string) {
		sentences = append(sentences, w.Say("ask_"+key, "min", q.Min, "max", q.Max, "budget", q.Budget, "grades", strings.Join(q.Grades, ", ")))
	}
	switch {
	case q.Kind == ballot.Choose && q.Min == q.Max:
		say("exactly")
	case q.Kind == ballot.Star:
		say("score")
	case q.Kind == ballot.Transferable:
		say("rank")
	default:
		say(string(q.Kind))
	}
	if q.Budget > 0 {
		say("budget")
	}
	if q.Blank {
		say("blank")
	}
	if q.Kind.Mixed() {
		say("mixed")
	}
	return strings.Join(append(sentences, w.method(q)), " ")
}
