package electionfile

import (
	"errors"
	"reflect"
	"strings"
	"testing"
	"unicode"

	"narad/ballot"
	"narad/election"
)

func TestWriteInsThatLookLikeFormulasAreRecountedAsTheyWere(t *testing.T) {
	var definition, ballots strings.Builder
	if err := WriteRecount(&definition, "Title", election.Outcome{Text: "Who?", Kind: ballot.Text}); err != nil {
		t.Fatal(err)
	}
	d := parse(t, definition.String())
	var opened election.Opened
	// Every legal text of up to five of the characters that matter.
	for texts := []string{""}; len(texts) > 0; texts = texts[1:] {
		if answer := ballot.TextAnswer(texts[0]); d.Questions[0].CheckAnswer(answer) == nil {
			opened.Answers = append(opened.Answers, election.Given{Answer: answer, Count: 1})
		}
		for _, r := range `a='", ;` {
			if len(texts[0]) < 5 {
				texts = append(texts, texts[0]+string(r))
			}
		}
	}
	err := WriteOpened(&ballots, ballot.Text, opened)
	rows, readErr := ParseBallots([]byte(ballots.String()), d)
	if err := errors.Join(err, readErr); err != nil || len(rows) != len(opened.Answers) || len(rows) < 1000 {
		t.Fatalf("read %d of %d: %v", len(rows), len(opened.Answers), err)
	}
	for i, row := range rows {
		if got, want := row.Answers[0].Text(), strings.TrimSpace(opened.Answers[i].Answer.Text()); got != want {
			t.Fatalf("%q is recounted as %q", want, got)
		}
	}
}

func TestWriteInsWithInvisibleMarksAreRecountedAlike(t *testing.T) {
	d := &election.Definition{Questions: []election.Question{{Kind: ballot.Text}}}
	var opened election.Opened
	for r := rune(0xa0); r <= 0xffff; r++ {
		if unicode.In(r, unicode.Cf, unicode.Z) {
			for _, text := range []string{string(r), string(r) + "Ann", "Ann" + string(r), "'" + string(r) + "="} {
				opened.Answers = append(opened.Answers, election.Given{Answer: ballot.TextAnswer(text), Count: 1})
			}
		}
	}
	var ballots strings.Builder
	err := WriteOpened(&ballots, ballot.Text, opened)
	rows, readErr := ParseBallots([]byte(ballots.String()), d)
	if err := errors.Join(err, readErr); err != nil {
		t.Fatal(err)
	}
	var again election.Figures
	for _, row := range rows {
		again.Add(d, row.Answers, row.Count)
	}
	if got, want := d.Decide(again)[0], d.Decide(election.Figures{Opened: []election.Opened{opened}})[0]; !reflect.DeepEqual(got, want) {
		t.Errorf("the recount says %q, and the result %q", got.Summary, want.Summary)
	}
}
