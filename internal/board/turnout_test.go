package board

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"narad/api"
	"narad/election"
)

func TestTurnoutEndsWhenVotingDoes(t *testing.T) {
	noon := time.Date(2030, 6, 1, 12, 0, 0, 0, time.UTC)
	points := []api.TurnoutPoint{{Time: noon}, {Time: noon.Add(time.Hour), Ballots: 2}, {Time: noon.Add(2 * time.Hour), Ballots: 3}}
	for want, state := range map[string]election.State{
		"12:00=0 13:00=2 14:00=3": {Deadline: noon.Add(5 * time.Hour)},
		"12:00=0 13:00=2 13:20=3": {Deadline: noon.Add(110 * time.Minute), ClosedAt: noon.Add(80 * time.Minute)},
		"12:00=0 13:00=2 13:30=3": {Deadline: noon.Add(90 * time.Minute), ClosedAt: noon.Add(95 * time.Minute)},
		"12:00=0 13:00=3":         {ClosedAt: noon.Add(time.Hour + 20*time.Second)},
	} {
		var got []string
		for _, p := range cutTurnout(points, &state) {
			got = append(got, fmt.Sprintf("%s=%d", p.Time.Format("15:04"), p.Ballots))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
