package board

import (
	"cmp"
	"context"
	"slices"
	"sort"
	"time"

	"narad/api"
	"narad/election"
	"narad/internal/board/people"
	"narad/internal/locale"
	"narad/internal/store/database"
	"narad/internal/store/ledger"
	"narad/internal/transport/httpapi"
)

// Voted returns a page of the listed voters whose ballot counts, from the one after a number on.
func (m *Managed) Voted(ctx context.Context, after uint64) ([]api.Voter, error) {
	f, err := m.board.file(ctx, m.Reference)
	if err != nil {
		return nil, err
	}
	if f.definition.Registrar != "" {
		return nil, httpapi.Conflict("the list of voters is kept offline, so this server does not know who has voted; ask whoever issued the codes")
	}
	voters, _, err := m.People.SearchVoters(ctx, people.Search{Voted: "yes", After: after, Limit: people.VotersPerPage})
	return append([]api.Voter{}, voters...), err
}

// A turnout is what Board.Turnout found after so many casts.
type turnout struct {
	casts  uint64
	points []api.TurnoutPoint
}

// Turnout returns an opened election's turnout at even steps, up to its last ballot.
func (b *Board) Turnout(ctx context.Context, reference string) ([]api.TurnoutPoint, error) {
	log, err := b.ledger.Open(ctx, reference)
	if err != nil || log.State.Casts == 0 {
		return []api.TurnoutPoint{}, err
	}
	d := b.desk(reference)
	d.charting.Lock() // it reads a row for each ballot, and anyone can ask
	defer d.charting.Unlock()
	if d.turnout.casts != log.State.Casts {
		points, err := readTurnout(ctx, log)
		if err != nil {
			return nil, err
		}
		d.turnout = turnout{log.State.Casts, points}
	}
	return cutTurnout(d.turnout.points, log.State), nil
}

// cutTurnout returns a copy of points whose last step ends no later than voting does.
func cutTurnout(points []api.TurnoutPoint, state *election.State) []api.TurnoutPoint {
	points = slices.Clone(points)
	n := len(points) - 1
	for _, end := range []time.Time{state.Deadline, state.ClosedAt} {
		if n >= 0 && !end.IsZero() && points[n].Time.After(end) {
			points[n].Time = end.UTC()
		}
	}
	if n > 0 && points[n].Time.Sub(points[n-1].Time) < time.Minute { // both would be shown with the same time
		return slices.Delete(points, n-1, n)
	}
	return points
}

func readTurnout(ctx context.Context, log *ledger.Log) (points []api.TurnoutPoint, err error) {
	var casts, recasts []uint64 // positions; a recast is a cast that replaces another
	var position, replacedBy uint64
	err = log.Querier.Each(ctx, database.Into{&position, &replacedBy}, func() {
		if casts = append(casts, position); replacedBy != 0 {
			recasts = append(recasts, replacedBy)
		}
	}, `SELECT position, replaced_by FROM entries WHERE election = $1 AND kind = $2 AND position < $3 ORDER BY position`,
		log.Rules.Reference, int(election.KindBallot), log.State.Size)
	if err != nil || len(casts) == 0 {
		return nil, err
	}
	slices.Sort(recasts)
	timeOf := func(position uint64) time.Time {
		t, failure := log.Time(position)
		err = cmp.Or(err, failure)
		return t
	}
	for _, t := range turnoutSteps(timeOf(casts[0]), timeOf(casts[len(casts)-1]), log.Rules.TimeZone) {
		n := sort.Search(len(casts), func(i int) bool { return timeOf(casts[i]).After(t) })
		if n > 0 {
			again, _ := slices.BinarySearch(recasts, casts[n-1]+1)
			n -= again
		}
		points = append(points, api.TurnoutPoint{Time: t.UTC(), Ballots: uint64(n)})
	}
	return points, err
}

// turnoutSteps returns about a dozen round times at most: from the one before first, to the first that is not before last.
func turnoutSteps(first, last time.Time, zone string) (times []time.Time) {
	const most = 12
	var step time.Duration
	for _, minutes := range []time.Duration{1, 5, 15, 30, 60, 3 * 60, 6 * 60, 12 * 60, 24 * 60} {
		if step = minutes * time.Minute; last.Sub(first)/step < most {
			break
		}
	}
	step *= last.Sub(first)/step/most + 1
	before := locale.InZone(first.Add(-time.Second), zone)
	year, month, day := before.Date()
	minutes := int(step.Minutes())
	for m := (before.Hour()*60 + before.Minute()) / minutes * minutes; len(times) == 0 || times[len(times)-1].Before(last); m += minutes {
		times = append(times, time.Date(year, month, day, 0, m, 0, 0, before.Location()))
	}
	slices.SortFunc(times, time.Time.Compare) // a step may fall in an hour that the clocks skip
	return slices.CompactFunc(times, time.Time.Equal)
}
