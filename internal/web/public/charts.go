package public

import (
	"fmt"
	"slices"

	"narad/ballot"
	"narad/count"
	"narad/internal/locale"
)

// A bar is drawn in SVG attributes, since the content policy allows no inline style.
// Its floats place ink, and decide nothing.
type bar struct {
	Parts []part
	Line  string // where a threshold, a median or a quota is marked

	full, used float64
}

type part struct{ Class, X, Width, Opacity string }

func (b *bar) at(amount float64) string {
	return fmt.Sprintf("%.2f%%", 100*amount/max(b.full, 1))
}

func (b *bar) add(class string, amount float64, opacity string) {
	if amount > 0 {
		b.Parts = append(b.Parts, part{class, b.at(b.used), b.at(amount), opacity})
		b.used += amount
	}
}

func plainBar(class string, amount, full uint64) bar {
	b := bar{full: float64(full)}
	b.add(class, float64(amount), "")
	return b
}

// A threshold is a motion's bar, with the label of its line.
type threshold struct {
	Bar    bar
	Label  string
	Anchor string // the label's text-anchor
}

// motionAnswers are in the order of a motion's totals.
var motionAnswers = []string{"for", "against", "abstain"}

func (r *result) drawMotion() {
	m, b := r.Motion, bar{full: float64(r.Motion.Base)}
	for i, answer := range motionAnswers {
		row := row{Option: i + 1, Name: r.Say(answer), Mark: answer, Total: r.Totals[i]}
		if answer != "abstain" || m.Of != count.OfVotes {
			row.Beside = r.Percent(row.Total, m.Base)
			b.add(answer, float64(row.Total), "")
		}
		r.Rows = append(r.Rows, row)
	}
	l := line{Tone: "bad", Label: r.Say("failed"), Why: r.Say("nobody_voted")}
	if *r.Carried {
		l.Tone, l.Label = "good", r.Say("carried")
	}
	if m.Base > 0 {
		l.Why = r.Say("for_of_"+string(m.Of), "count", r.Totals[0], "base", m.Base, "share", r.Percent(r.Totals[0], m.Base)) +
			" " + r.Say("majority_needed", "majority", r.majority(r.Majority), "count", m.Needed)
		b.Line = b.at(float64(m.Needed))
		r.Threshold = &threshold{b, r.Say("needed", "count", m.Needed), "middle"}
		if m.Needed > m.Base/4*3 {
			r.Threshold.Anchor = "end"
		}
	}
	if m.TookPart < m.Quorum {
		l.Why = r.Say("quorum_missed", "count", m.TookPart, "quorum", m.Quorum) + " " + l.Why
	} else if m.Quorum > 0 {
		l.Why += " " + r.Say("quorum_met", "count", m.TookPart, "quorum", m.Quorum)
	}
	r.Decision, r.Rule = []line{l}, r.method(r.question)
}

// drawSums, like each function that draws a kind with seats, returns what words an option's figures.
func (r *result) drawSums() func(int) string {
	highest, whole, key := slices.Max(r.Totals), r.weight, "why_votes"
	if r.Blank != nil {
		highest = max(highest, *r.Blank)
	}
	if r.Kind != ballot.Choose {
		whole, key = sum(r.Totals), "why_points"
	}
	for i := range r.Rows {
		row := &r.Rows[i]
		row.Total = r.Totals[row.Option-1]
		row.Beside, row.Bar = r.Percent(row.Total, whole), plainBar(row.Mark, row.Total, highest)
	}
	if r.Blank != nil {
		r.Rows = append(r.Rows, row{Name: r.Say("blank"), Total: *r.Blank, Beside: r.Percent(*r.Blank, whole), Bar: plainBar("abstain", *r.Blank, highest)})
	}
	return func(option int) string {
		return r.Say(key, "count", r.Totals[option-1], "base", whole, "share", r.Percent(r.Totals[option-1], whole))
	}
}

func sum(numbers []uint64) (total uint64) {
	for _, n := range numbers {
		total += n
	}
	return total
}

// A matrixRow is how one option fares against each, in the order of the rows.
type matrixRow struct {
	row
	Cells []matrixCell
}

type matrixCell struct {
	Count uint64
	// Result is "won", "lost" or "level", or "" for an option against itself.
	Result string
	Depth  uint64 // of the shading, from 0 to 2
}

// wins counts the options that one defeats.
func wins(pairwise [][]uint64, option int) (won uint64) {
	for j, over := range pairwise[option-1] {
		if over > pairwise[j][option-1] {
			won++
		}
	}
	return won
}

func (r *result) versus(a, b int) (over, under uint64) {
	return r.Pairwise[a-1][b-1], r.Pairwise[b-1][a-1]
}

func (r *result) drawMatrix() {
	for _, a := range r.Rows {
		m := matrixRow{row: a}
		m.Total = wins(r.Pairwise, a.Option)
		for _, b := range r.Rows {
			over, under := r.versus(a.Option, b.Option)
			cell := matrixCell{Count: over, Depth: min((max(count.Permille(max(over, under), over+under), 500)-500)/125, 2)}
			switch {
			case over > under:
				cell.Result = "won"
			case over < under:
				cell.Result = "lost"
			case a.Option != b.Option:
				cell.Result = "level"
			}
			m.Cells = append(m.Cells, cell)
		}
		r.Matrix = append(r.Matrix, m)
	}
}

func (r *result) drawOrder() func(int) string {
	r.drawMatrix()
	for _, d := range r.Dropped {
		over, under := r.versus(d.Option, r.Default)
		r.note("dropped_"+d.Why, "name", r.named(d.Option), "over", over, "under", under, "ratio", d.Ratio, "quorum", r.question.OptionQuorum)
	}
	circle := false
	for _, option := range r.Elected {
		if rival := r.rival(option); rival != 0 {
			over, under := r.versus(option, rival)
			circle = circle || over < under
		}
	}
	if circle {
		r.note("circle")
	}
	return func(option int) string {
		why := r.Say("why_order", "count", wins(r.Pairwise, option), "base", len(r.Options)-1)
		if rival := r.rival(option); rival != 0 {
			over, under := r.versus(option, rival)
			why += " " + r.Say("why_rival", "name", r.named(rival), "over", over, "under", under, "share", r.Percent(over, over+under))
		}
		return why
	}
}

// rival returns the option without a seat against which one does worst, or 0.
func (r *result) rival(option int) (rival int) {
	var least int64
	for _, other := range r.Rows {
		if other.Option == option || other.Mark == "elected" || other.Mark == "dropped" {
			continue
		}
		over, under := r.versus(option, other.Option)
		if margin := int64(over) - int64(under); rival == 0 || margin < least {
			rival, least = other.Option, margin
		}
	}
	return rival
}

// A final is a runoff between two.
type final struct {
	Seat int
	Rows []row
	Note string
}

func (r *result) drawStar() func(int) string {
	points := r.drawSums()
	r.drawMatrix()
	why := map[int]string{}
	for seat, runoff := range r.Runoffs {
		if len(runoff.Votes) != 2 {
			why[runoff.Winner] = " " + r.Say("why_alone")
			continue
		}
		both := sum(runoff.Votes)
		f := final{Seat: seat + 1, Note: r.Say("no_preference", "count", r.weight-both)}
		for i, option := range runoff.Finalists {
			over, under := runoff.Votes[i], runoff.Votes[1-i]
			row := row{Option: option, Name: r.Options[option-1], Total: over, Beside: r.Percent(over, both)}
			if option == runoff.Winner {
				row.Mark, why[option] = "elected", " "+r.Say("why_runoff", "name", r.named(runoff.Finalists[1-i]), "over", over, "under", under, "share", row.Beside)
				if over == under {
					why[option] += " " + r.Say("why_higher_sum")
				}
			}
			row.Bar = plainBar(row.Mark, over, both)
			row.Bar.Line = "50%"
			f.Rows = append(f.Rows, row)
		}
		r.Finals = append(r.Finals, f)
	}
	return func(option int) string { return points(option) + why[option] }
}

// A shade stands for a grade: the darker, the better.
type shade struct {
	Grade         int // from 0, the worst
	Name, Opacity string
}

func (r *result) drawGrades() func(int) string {
	for g, name := range slices.Backward(r.GradeNames) {
		r.Legend = append(r.Legend, shade{g, name, fmt.Sprintf("%.2f", 0.1+0.9*float64(g)/float64(len(r.GradeNames)-1))})
	}
	for i := range r.Rows {
		row := &r.Rows[i]
		grades := r.Grades[row.Option-1]
		row.Bar = bar{full: float64(sum(grades)), Line: "50%"}
		for _, s := range r.Legend {
			row.Bar.add("grade", float64(grades[s.Grade]), s.Opacity)
		}
		if median := r.Medians[row.Option-1]; median > 0 {
			row.Beside = r.GradeNames[median-1]
		}
	}
	if last := len(r.Elected) - 1; last >= 0 && last+1 < len(r.Rows) && r.Rows[last].Beside == r.Rows[last+1].Beside {
		r.note("equal_medians")
	}
	return func(option int) string {
		grades, median := r.Grades[option-1], r.Medians[option-1]
		return r.Say("why_grade", "grade", locale.Isolate(r.GradeNames[median-1]), "share", r.Percent(sum(grades[median-1:]), sum(grades)))
	}
}
