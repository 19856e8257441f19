package api

import (
	"cmp"
	"fmt"
	"math"
)

// A Chore is a kind of long work that a board does for an election.
type Chore string

// The chores, in their order.
const (
	Issuing        Chore = "credentials"
	MixingBallots  Chore = "mix"
	CheckingMix    Chore = "check-mix"
	Releasing      Chore = "release"
	Erasing        Chore = "erase"
	OpeningAnswers Chore = "open-answers"
)

var choreNames = map[Chore]string{
	Issuing: "Issuing the voting codes", MixingBallots: "Shuffling the answers", CheckingMix: "Checking the shuffle",
	Releasing: "Sealing the ballot box", Erasing: "Erasing the envelopes", OpeningAnswers: "Opening the answers",
}

// Work is how far a board has come with a chore.
type Work struct {
	Task        Chore   `json:"task" doc:"One of credentials, mix, check-mix, release, erase and open-answers."`
	Done        float64 `json:"done" doc:"From 0 to 1. It is 0 while it is unknown."`
	SecondsLeft uint64  `json:"seconds_left,omitempty" doc:"An estimate for this task, from its pace so far."`
}

// String describes the work in a sentence.
func (w Work) String() string {
	name := cmp.Or(choreNames[w.Task], "Working")
	switch {
	case w.Done <= 0:
		return name + "…"
	case w.Done >= 1:
		return name + ": finishing."
	}
	return fmt.Sprintf("%s: %d%%, %s.", name, int(100*w.Done), TimeLeft(float64(w.SecondsLeft)))
}

// TimeLeft words an estimate, no more exactly than it deserves.
func TimeLeft(seconds float64) string {
	switch {
	case seconds < 8:
		return "a few seconds left"
	case seconds < 90:
		return fmt.Sprintf("about %.0f seconds left", 5*math.Round(seconds/5))
	case seconds < 120*60:
		return fmt.Sprintf("about %.0f minutes left", math.Round(seconds/60))
	}
	return fmt.Sprintf("about %.0f hours left", math.Round(seconds/3600))
}
