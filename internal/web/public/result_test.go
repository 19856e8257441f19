package public

import (
	"fmt"
	"html/template"
	"strings"
	"testing"

	"narad/election"
	"narad/internal/files/electionfile"
	"narad/internal/locale"
)

// drawn counts a ballots file, and returns the first question's outcome and its section of the page.
func drawn(t *testing.T, language locale.Language, electionFile, ballotsFile string) (election.Outcome, string) {
	t.Helper()
	check := func(err error) {
		if t.Helper(); err != nil {
			t.Fatal(err)
		}
	}
	d, err := electionfile.ParseElection([]byte(electionFile))
	check(err)
	rows, err := electionfile.ParseBallots([]byte(ballotsFile), d)
	check(err)
	var figures election.Figures
	for _, row := range rows {
		figures.Add(d, row.Answers, row.Count)
		figures.RollWeight += row.Count
	}
	o := d.Decide(figures)[0]
	parts, err := template.New("").Funcs(template.FuncMap{"add": func(a, b int) int { return a + b }}).ParseFS(files, "templates/*.part.html")
	check(err)
	var page strings.Builder
	check(parts.ExecuteTemplate(&page, "result", newResult(words{language}, d.Questions[0], o, figures.RollWeight)))
	return o, page.String() + words{language}.Explain(d.Questions[0])
}

func TestEveryDecisionIsWordedInEveryLanguage(t *testing.T) {
	const abc = "\noptions = ['A', 'B', 'C']\n"
	var many strings.Builder
	for i := range listedWriteIns + 2 {
		fmt.Fprintf(&many, "1,<i>%d;", i)
	}
	for _, c := range []struct{ question, ballots, want, csv string }{
		{"'motion'\nmajority = '2/3'", "6,1;5,2;4,3", "6 of 11 votes (54.5%) were for. It needed two thirds: 8.", "1 for 6 failed"},
		{"'motion'\nof = 'roll'\nquorum = 9", "6,1", "No quorum: 6 took part, and 9 had to.", "failed"},
		{"'motion'\nof = 'ballots'\nmajority = '60%'\nquorum = 2", "3,1;2,3", "The quorum of 2 was met", "carried"},
		{"'motion'", "2,3", "Nobody voted for or against.", "3 abstain 2"},
		{"'order'" + abc, "4,1 2 3;3,2 3 1;2,3 1 2", "run in a circle", "1 A 1 elected head-to-heads won"},
		{"'order'" + abc + "default = 3\nratios = [3, 1, 1]\nseats = 2", "2,1 3 2;1,3 1 2", "by 2 to 1, and needed 3 to 1", "1 A 2 dropped"},
		{"'order'" + abc + "default = 3\noption_quorum = 5", "2,1 3 2", "This is the default option.", "3 C 1 elected"},
		{"'order'" + abc + "unranked = 'ignored'", "1,1 2;1,2 1", "Seats left open: 1", "tied"},
		{"'star'" + abc + "seats = 3", "1,5 0 0;1,0 4 0", "That tie goes to the one with more points.", "1 A 5 elected points"},
		{"'star'" + abc, "1,", "Seats left empty: 1", "1 A 0 "},
		{"'grade'" + abc + "grades = ['Bad', 'Good']", "2,2 2 1;1,2 1 1", "The medians are equal", "1 A 2 elected median grade"},
		{"'transferable'" + abc + "seats = 2", "7,1 2;2,2;3,3", "The surplus of A (2) moves on.", "1 A 7.00000 elected"},
		{"'transferable'" + abc + "seats = 2\nmethod = 'meek'", "7,1 2;2,2;3,3", "Those elected pass on their surplus.", "exhausted"},
		{"'transferable'" + abc + "method = 'irv'\nwithdrawn = [3]", "1,1;1,2", "The lot settled a tie between A, B.", "3 C 0 withdrawn"},
		{"'transferable'" + abc + "min = 0", "2,", "Seats left empty: 1", "2 blank ballots"},
		{"'text'", many.String(), "The download has 2 more.", "<i>501 1"},
		{"'rank'" + abc + "min = 1\nmax = 3", "1,1 2 3", "a higher rank gives more", "elected points"},
	} {
		for _, language := range locale.Languages {
			o, page := drawn(t, language, "title = 'T'\n[[question]]\ntext = 'Q'\nkind = "+c.question, "count,q1\n"+strings.ReplaceAll(c.ballots, ";", "\n"))
			if strings.ContainsAny(page, "{}") || strings.Contains(page, "<i>") || strings.Contains(page, "ZgotmplZ") || language == locale.English && !strings.Contains(page, c.want) {
				t.Errorf("%s in %s: want %q, all placeholders filled and no markup of a voter's:\n%s", c.question, language, c.want, page)
			}
			if rows := fmt.Sprint(totals(&o)); !strings.Contains(rows, c.csv) {
				t.Fatalf("%s: the CSV lacks %q: %s", c.question, c.csv, rows)
			}
		}
	}
}

func TestAChangeIsExact(t *testing.T) {
	for _, c := range [][3]string{{"1.00000", "1.00020", "+0,0002"}, {"10", "0", "−10"}, {"2.50", "2.50", ""}, {"0.000000001", "100.000000001", "+100"}} {
		if got := (words{"de"}).change(c[0], c[1]); got != c[2] {
			t.Errorf("from %s to %s is %q, want %q", c[0], c[1], got, c[2])
		}
	}
}

func TestOnlyARightToLeftNameIsIsolated(t *testing.T) { // the marks would go into the CSV file too
	for name, want := range map[string]bool{"None": false, "لا أحد": true} {
		rule := words{locale.English}.method(election.Question{Kind: "order", Options: []string{"Oak", name}, Default: 2}.Resolved())
		if strings.Contains(rule, "\u2068") != want {
			t.Errorf("got %q", rule)
		}
	}
}
