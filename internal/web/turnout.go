package web

import (
	"narad/api"
	"narad/count"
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

// ChartTurnout draws the turnout over time, out of so many voters.
func ChartTurnout(l locale.Language, points []api.TurnoutPoint, voters uint64, zone string) TurnoutChart {
	chart := TurnoutChart{Language: l, Voters: voters}
	for _, p := range points {
		height := min(count.Permille(p.Ballots, voters), 1000)
		page := Page{Language: l}
		share := page.T("result.percent", "number", page.T("result.decimal", "whole", height/10, "places", height%10))
		chart.Columns = append(chart.Columns, TurnoutColumn{l.Instant(p.Time, zone), share, p.Ballots, 1000 - height, height})
	}
	return chart
}
