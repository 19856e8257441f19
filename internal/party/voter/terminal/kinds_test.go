package terminal

import (
	"context"
	"regexp"
	"slices"
	"strings"
	"testing"

	"narad/ballot"
	"narad/election"
)

func TestEachKindIsAskedReadAndSaidBack(t *testing.T) {
	type question = election.Question
	for _, c := range []struct {
		q                question
		asks, line, says string
	}{
		{question{Kind: ballot.Choose, Min: 1, Max: 1}, "1 of the options:", "2", "Green"},
		{question{Kind: ballot.Choose, Min: 1, Max: 2}, "1 to 2 of the options:", "1, 3", "Red|Blue"},
		{question{Kind: ballot.Choose, Min: 1, Max: 1, Blank: true}, "or blank:", "Blank", "(blank)"},
		{question{Kind: ballot.Rank, Min: 1, Max: 3}, "best first:", "3 1", "place 1: Blue|place 2: Red"},
		{question{Kind: ballot.Score, Max: 5}, "0 to 5 points:", "5 0 2", "Red: 5|Green: 0|Blue: 2"},
		{question{Kind: ballot.Score, Max: 5, Budget: 6}, "at most 6 in all:", "1 2 3", "Red: 1|Green: 2|Blue: 3"},
		{question{Kind: ballot.Order}, "as in 3 1=2:", "3, 2 = 1", "place 1: Blue|place 2: Red = Green"},
		{question{Kind: ballot.Order}, "as in 3 1=2:", "2", "place 1: Green|last: Red = Blue"},
		{question{Kind: ballot.Order, Unranked: election.UnrankedIgnored}, "as in 3 1=2:", "2", "place 1: Green|no opinion: Red; Blue"},
		{question{Kind: ballot.Order}, "as in 3 1=2:", "", "(no preference)"},
		{question{Kind: ballot.Motion}, "for, against or abstain:", "AGAINST", "Against"},
		{question{Kind: ballot.Motion}, "for, against or abstain:", "3", "Abstain"},
		{question{Kind: ballot.Star}, "0 to 5 stars:", "5 0 2", "Red: 5 of 5 stars|Green: 0 of 5 stars|Blue: 2 of 5 stars"},
		{question{Kind: ballot.Grade, Grades: []string{"Bad", "Fair", "Good"}}, "gets the worst:", "3 - 2", "Red: Good|Green: Bad|Blue: Fair"},
		{question{Kind: ballot.Grade, Grades: []string{"Bad", "Good"}}, "gets the worst:", "", "Red: Bad|Green: Bad|Blue: Bad"},
		{question{Kind: ballot.Transferable, Min: 1, Withdrawn: []int{2}}, "1 to 2 of the options, best first:", "3 1", "place 1: Blue|place 2: Red"},
	} {
		c.q.Options = []string{"Red", "Green", "Blue"}
		if got := instruction(c.q); !strings.HasSuffix(got, c.asks) {
			t.Errorf("%s asks %q, want %q", c.q.Kind, got, c.asks)
		}
		answer, err := parseAnswer(c.q, c.line)
		if got := strings.Join(describeAnswer(c.q, answer), "|"); err != nil || got != c.says {
			t.Errorf("%s reads %q as %q, %v; want %q", c.q.Kind, c.line, got, err, c.says)
		}
		for _, bad := range []string{"Green", "77", "1 blank", "1 1 1 1", "1=", "=2", "1==2", "2=2"} {
			if _, err := parseAnswer(c.q, bad); err == nil || strings.Contains(err.Error(), bad) {
				t.Errorf("%s reads %q with the error %v", c.q.Kind, bad, err)
			}
		}
	}
}

func TestAWriteInIsMeasuredInCodePoints(t *testing.T) {
	q := election.Question{Kind: ballot.Text, Max: 5}
	for line, says := range map[string]string{" 😀é, 1 ": `"😀é, 1"`, "blank": `"blank"`, "": "(blank)"} {
		if answer, err := parseAnswer(q, line); err != nil || describeAnswer(q, answer)[0] != says {
			t.Errorf("%q is read as %v, %v", line, answer, err)
		}
	}
	for line, cause := range map[string]string{"sixsix": "too long", "a\x1bb": "control character", "\xe9": "UTF-8"} {
		if _, err := parseAnswer(q, line); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: %v, want %q", line, err, cause)
		}
	}
}

func TestAWithdrawnOptionIsNeitherOfferedNorTaken(t *testing.T) {
	q := election.Question{Kind: ballot.Transferable, Options: []string{"Red", "Green", "Blue"}, Withdrawn: []int{2}}
	if shown := strings.Join(menu(q), "\n"); strings.Contains(shown, "Green") || !strings.Contains(shown, "3. Blue") {
		t.Error(shown)
	}
	if _, err := parseAnswer(q, "2 1"); err == nil || !strings.Contains(err.Error(), "withdrawn") {
		t.Error(err)
	}
}

func TestTheVoterIsToldTheRule(t *testing.T) {
	for want, q := range map[string]election.Question{
		"more than half of the votes, not counting":    {Kind: ballot.Motion},
		"two thirds of the votes, abstentions include": {Kind: ballot.Motion, Majority: "4/6", Of: "ballots"},
		"at least 60% of all eligible votes":           {Kind: ballot.Motion, Majority: "60%", Of: "roll"},
		"a quorum, 25% of all eligible votes":          {Kind: ballot.Motion, Quorum: "25%"},
		"quorum, abstentions included: 12.":            {Kind: ballot.Motion, Quorum: "12"},
		"put it below option 2":                        {Kind: ballot.Order, Default: 2},
		"2 = Good":                                     {Kind: ballot.Grade, Grades: []string{"Bad", "Good"}},
		"rankings are shuffled and published":          {Kind: ballot.Transferable},
		"answers are shuffled and published":           {Kind: ballot.Text},
	} {
		if got := strings.Join(menu(q), "\n"); !strings.Contains(got, want) {
			t.Errorf("no %q in %q", want, got)
		}
	}
}

func TestShuffledOptionsAreScoredInTheOrderShown(t *testing.T) {
	for _, q := range []election.Question{{Kind: ballot.Score, Max: 9}, {Kind: ballot.Star, Max: 9}, {Kind: ballot.Grade, Grades: strings.Split("abcdefghi", "")}} {
		q.Options, q.Shuffle = strings.Split("123456789", ""), true
		screen := new(strings.Builder)
		// The voter reads down the list, and gives each option its own name.
		c := Console{Err: screen, Ask: func(context.Context, string, string) (line string, _ error) {
			for _, option := range regexp.MustCompile(`\d\. (\d)`).FindAllStringSubmatch(screen.String(), -1) {
				line += option[1] + " "
			}
			return line, nil
		}}
		answer, err := c.askQuestion(t.Context(), 0, q)
		if err != nil || !slices.Equal(answer, ballot.Answer{1, 2, 3, 4, 5, 6, 7, 8, 9}) {
			t.Errorf("%s: the answer is %v, %v, after:%s", q.Kind, answer, err, screen)
		}
	}
}
