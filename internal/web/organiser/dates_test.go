package organiser

import (
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func TestWallTimesAroundClockChanges(t *testing.T) {
	for _, c := range []struct{ wall, zone, want string }{
		{"2031-03-30T01:59", "Europe/Paris", "2031-03-30T00:59:00Z"},
		{"2031-03-30T02:00", "Europe/Paris", "go forward"},
		{"2031-03-30T03:00", "Europe/Paris", "2031-03-30T01:00:00Z"},
		{"2031-10-26T02:30", "Europe/Paris", "happens twice"},
		{"2031-10-26 03:00", "Europe/Paris", "2031-10-26T02:00:00Z"},
		{"2031-11-02T01:30", "America/New_York", "happens twice"},
		{"2031-04-06T01:45", "Australia/Lord_Howe", "happens twice"}, // by half an hour
		{"2011-12-30T12:00", "Pacific/Apia", "go forward"},           // by a whole day
		{"2031-01-01T00:00", "Asia/Calcutta", "2030-12-31T18:30:00Z"},
		{"2031-01-01T00:00", "Local", "does not know"},
		{"2031-01-01T00:00", "Mars/Olympus", "does not know"},
		{"2031-02-30T00:00", "UTC", "not a date"},
		{"0001-01-01T00:00", "UTC", "not a date"},
	} {
		instant, err := parseWallTime(c.wall, c.zone)
		got := instant.Format(time.RFC3339)
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%s in %s: %s, want %s", c.wall, c.zone, got, c.want)
		}
	}
}

func TestAShownTimeIsReadBackOrRefusedAsRepeated(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		zone := rapid.SampledFrom([]string{"", "Europe/London", "America/Santiago", "Pacific/Chatham", "Africa/Casablanca"}).Draw(t, "zone")
		instant := time.Unix(60*rapid.Int64Range(30e6, 40e6).Draw(t, "minutes"), 0)
		form := wallForm(time.Time{}, instant, zone)
		got, err := parseWallTime(form.Get("closes"), form.Get("zone"))
		if !got.Equal(instant) && (err == nil || !strings.Contains(err.Error(), "happens twice")) {
			t.Fatalf("%v became %v, %v", instant, got, err)
		}
	})
}
