package organiser

import (
	"net/http"
	"strconv"
	"strings"

	"narad/api"
	"narad/election"
	"narad/internal/files/attendance"
	"narad/internal/locale"
	"narad/internal/web"
)

func showTurnout(q *request) error {
	o, err := q.Election.Progress(q)
	if err != nil {
		return err
	}
	if o.Status == nil {
		return showChecklist(q)
	}
	points, err := q.pages.board.Turnout(q, o.Reference)
	if err != nil {
		return err
	}
	return q.render("turnout", electionPage("Turnout"), web.ChartTurnout(locale.English, points, o.Status.Voters, o.Definition.TimeZone), nil)
}

func sendVoted(q *request) error {
	begun := false
	err := attendance.Write(q.w, func(after uint64) ([]api.Voter, error) {
		voters, err := q.Election.Voted(q, after)
		if err == nil && !begun {
			begun = true
			q.w.Header().Set("Content-Type", "text/csv; charset=utf-8")
			q.w.Header().Set("Content-Disposition", `attachment; filename="voted-`+q.Election.Reference+`.csv"`)
		}
		return voters, err
	})
	if err != nil && begun {
		q.pages.site.Log.Warn("the list of who has voted was cut short", "election", q.Election.Reference, "error", err)
		panic(http.ErrAbortHandler) // so that the browser does not keep part of a file
	}
	return err
}

// A tie is one that the result states, with how it was settled.
type tie struct {
	Question          int
	Text, Names, Note string
	Seats             int
}

func tiesOf(o *api.Overview) (ties []tie) {
	if o.Stage != election.Published {
		return nil
	}
	for i, outcome := range o.Status.Questions {
		var names []string
		for _, option := range outcome.Tied {
			names = append(names, locale.Isolate(outcome.Options[option-1]))
		}
		if names != nil {
			ties = append(ties, tie{Question: i + 1, Text: outcome.Text, Names: strings.Join(names, ", "), Seats: outcome.Seats - len(outcome.Elected)})
		}
	}
	return ties
}

func showTies(q *request, problem error) error {
	o, err := q.Election.Progress(q)
	if err != nil {
		return err
	}
	ties := tiesOf(&o)
	if ties == nil {
		return showChecklistWith(q, problem)
	}
	notes, err := q.pages.board.TieNotes(q, o.Reference)
	if err != nil {
		return err
	}
	typed := map[string]string{}
	for _, note := range notes {
		typed[strconv.Itoa(note.Question)] = note.Text
	}
	typed[q.field("question")] = q.field("note")
	for i := range ties {
		ties[i].Note = typed[strconv.Itoa(ties[i].Question)]
	}
	return q.render("ties", electionPage("How was the tie settled?"), map[string]any{"Ties": ties, "Saved": q.r.URL.Query().Has("saved")}, problem)
}

func settleTie(q *request) error {
	question, _ := strconv.Atoi(q.field("question"))
	if err := q.Election.SettleTie(q, api.Settlement{Question: question, Text: q.field("note")}); err != nil {
		return err
	}
	return q.back("/ties?saved")
}
