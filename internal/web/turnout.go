package web

import (
	"time"

	"narad/api"
	"narad/count"
	"narad/election"
	"narad/internal/locale"
)

// A TurnoutChart is what the template "turnout-chart" is given.
type TurnoutChart struct {
	Language locale.Language
	Voters   uint64
	Columns  []TurnoutColumn
}

// A TurnoutColumn is a column of the chart, and a row of its table. Top and Height are
// thousandths of all voters.
type TurnoutColumn struct {
	Time, Share string
	Ballots     uint64
	Top, Height uint64
}

// ChartTurnout draws an election's turnout over time. The last step is cut short where voting ends.
func ChartTurnout(l locale.Language, points []api.TurnoutPoint, state *election.State, zone string) TurnoutChart {
	voters := state.Voters
	chart := TurnoutChart{Language: l, Voters: voters}
	for _, p := range points {
		for _, end := range []time.Time{state.Deadline, state.ClosedAt} {
			if !end.IsZero() && p.Time.After(end) {
				p.Time = end
			}
		}
		label := l.Instant(p.Time, zone)
		if n := len(chart.Columns); n > 0 && chart.Columns[n-1].Time == label { // voting ended within a minute of the step before
			chart.Columns = chart.Columns[:n-1]
		}
		height := min(count.Permille(p.Ballots, voters), 1000)
		page := Page{Language: l}
		share := page.T("result.percent", "number", page.T("result.decimal", "whole", height/10, "places", height%10))
		chart.Columns = append(chart.Columns, TurnoutColumn{label, share, p.Ballots, 1000 - height, height})
	}
	return chart
}
