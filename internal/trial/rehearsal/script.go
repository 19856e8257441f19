package rehearsal

import (
	"slices"

	"narad/ballot"
	"narad/election"
	"narad/internal/files/electionfile"
	"narad/internal/trial/simulate"
	"narad/internal/web/organiser"
)

const (
	titleMark = "REHEARSAL: "
	notice    = "This is a rehearsal with test voters and a test trustee. Its votes are made up, and its result decides nothing."
)

// script returns the simulation of a draft, which has one more voter for the organiser.
// It leaves the draft as it is.
func script(d election.Definition) *simulate.Simulation {
	title := []rune(titleMark + d.Title)
	for len(string(title)) > election.MaxLine {
		title = title[:len(title)-1]
	}
	d.Title, d.Description, d.Questions = string(title), notice, slices.Clone(d.Questions)
	d.Trustees, d.Quorum, d.MinBallots, d.Capacity, d.SlotBits = []string{"Test trustee"}, 1, 1, 0, 0
	rows := make([]electionfile.Row, organiser.TestVoters)
	for voter := range rows {
		rows[voter] = electionfile.Row{Count: 1, Weight: 1}
		for _, q := range d.Questions {
			rows[voter].Answers = append(rows[voter].Answers, answer(q, max(voter-2, 0)))
		}
	}
	return &simulate.Simulation{
		Definition: d, Rows: rows, RollWeight: organiser.TestVoters + 1,
		Progress: func(string) func(done, total uint64) { return func(_, _ uint64) {} },
	}
}

// answer returns a legal answer that favours the options from the one at an offset on.
func answer(q election.Question, offset int) ballot.Answer {
	rules := q.Rules()
	switch rules.Kind {
	case ballot.Motion:
		return ballot.Answer{offset%ballot.Abstain + 1}
	case ballot.Text:
		return ballot.TextAnswer([]string{"Test", "Demo"}[offset%2][:min(4, rules.Max)])
	}
	var liked ballot.Answer
	for i := range rules.Options {
		liked = append(liked, (i+offset)%rules.Options+1)
	}
	if liked = q.Offered(liked); rules.Kind == ballot.Choose || rules.Kind == ballot.Rank || rules.Kind == ballot.Transferable {
		return liked[:min(len(liked), rules.Max, max(rules.Min, q.Seats, 2))]
	}
	a, spent := make(ballot.Answer, rules.Options), 0
	for place, option := range liked {
		points := max(rules.Max-place, 0)
		switch {
		case rules.Kind == ballot.Order:
			points = place + 1
		case rules.Kind == ballot.Grade:
			points = max(points, 1)
		case rules.Budget > 0:
			points = min(points, rules.Budget-spent)
		}
		a[option-1], spent = points, spent+points
	}
	return a
}
