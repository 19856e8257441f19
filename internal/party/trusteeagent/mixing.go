package trusteeagent

import (
	"context"
	"errors"
	"fmt"
	"time"

	"narad/api"
	"narad/client"
	"narad/election"
	"narad/record"
	"narad/trustee"
)

// claimedTask returns what the board says is next for key, or "". Its word can only spare a
// trustee the verifying: what is mixed or opened follows from the record.
func claimedTask(status api.Status, key *trustee.Key) election.Task {
	if status.Mixing == nil || key.Number > len(status.Mixing.Tasks) {
		return ""
	}
	return status.Mixing.Tasks[key.Number-1]
}

// idle tells a trustee who has nothing to do now whether they will be needed again.
func (a *Agent) idle(rules *election.Rules, task election.Task, mixesLeft int) error {
	if task == election.TaskDone {
		a.say("Your part of the count is done. The result appears once enough trustees have done theirs. You will not be needed again.")
		return nil
	}
	others, again := fmt.Sprintf("%d more trustees", mixesLeft), "You may be needed again then, to decrypt, unless enough others do."
	if mixesLeft == 1 {
		others = "1 more trustee"
	}
	if rules.Quorum == len(rules.Trustees) {
		again = "You WILL be needed again then, to decrypt."
	}
	return waiting(fmt.Sprintf("You have mixed. Waiting for %s to mix. %s", others, again))
}

// mixAndOpen does what the verified record of an election with mixed questions needs from key.
func (a *Agent) mixAndOpen(ctx context.Context, board client.Election, key *trustee.Key, rules *election.Rules, report *record.Report) error {
	a.verified = nil // Extend changes it
	task := report.Task(key.Number)
	if counting := report.Stage == election.Closed || report.Stage == election.Published; counting && (task == election.TaskWait || task == election.TaskDone) {
		return a.idle(rules, task, report.MixesLeft())
	}
	earlier, err := a.noteRelease(key, report)
	if err != nil {
		return err
	}
	var mix election.Bundle
	if task == election.TaskMix {
		if mix, err = a.makeBundle(ctx, func() (election.Bundle, error) { return report.Mix(key, time.Now(), earlier) }); err != nil {
			return err
		}
		if err := a.send(ctx, board, key, report, mix); err != nil {
			return err
		}
		if a.say("Your mix is in the log."); report.MixesLeft() > 1 {
			return errAgain
		}
		if err := report.Extend(mix, time.Now()); err != nil {
			return err
		}
	}
	opening, err := a.makeBundle(ctx, func() (election.Bundle, error) { return report.Open(key, time.Now(), earlier) })
	if err != nil {
		return err
	}
	if err := a.savePartial(key, report.OpeningFile(mix, opening)); err != nil {
		return err
	}
	if err := a.send(ctx, board, key, report, opening); err != nil {
		return err
	}
	a.say("Your partial decryption is in the log.")
	return errAgain
}

// makeBundle runs work, which may take minutes, and gives up on it when ctx ends.
func (a *Agent) makeBundle(ctx context.Context, work func() (election.Bundle, error)) (election.Bundle, error) {
	a.making.Store(true)
	defer a.making.Store(false)
	var bundle election.Bundle
	done := make(chan error, 1)
	go func() {
		var err error
		bundle, err = work()
		done <- err
	}()
	select {
	case err := <-done:
		return bundle, err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// send returns nil once the board has logged a bundle, and errAgain if the count has gone on without it.
func (a *Agent) send(ctx context.Context, board client.Election, key *trustee.Key, report *record.Report, bundle election.Bundle) error {
	show := a.phase("Sending")
	err := board.SendBundle(ctx, bundle, func(sent, pieces int) { show(uint64(sent)+1, uint64(pieces)+1) })
	if err != nil && !api.Refused(err) {
		return err
	}
	a.answered = report.Checkpoint
	if rejection, ok := errors.AsType[*election.Rejection](err); ok && rejection.Rule == "stale" {
		a.say("Another mix reached the log first. Nobody is at fault; going on from that one.")
		return errAgain
	}
	if err != nil {
		if now, again := board.Status(ctx); again == nil && (now.Stage != election.Closed || claimedTask(now, key) == election.TaskDone) {
			return errAgain
		}
	}
	return err
}

func (a *Agent) phase(name string) func(done, total uint64) {
	if a.Phase == nil {
		return func(_, _ uint64) {}
	}
	return a.Phase(name)
}

// CheckingPhases returns a record.Options.Mixing that shows the check of each mix and
// opening as a phase, in hundredths.
func CheckingPhases(phase func(name string) func(done, total uint64)) func(election.Kind, int, float64) {
	return phases(phase, func() bool { return false })
}

// phases is CheckingPhases for one who at times makes a mix or an opening.
func phases(phase func(string) func(done, total uint64), making func() bool) func(election.Kind, int, float64) {
	var current string
	var show func(done, total uint64)
	var shown uint64
	return func(kind election.Kind, number int, done float64) {
		name := fmt.Sprintf("Checking the %s of trustee %d", kind, number)
		switch own := making(); {
		case own && kind == election.KindMix:
			name = "Mixing"
		case own:
			name = "Decrypting"
		case number == 0:
			name = "Checking the collector's mix"
		}
		if name != current {
			current, show, shown = name, phase(name), 0
		}
		if hundredths := uint64(done*100 + 0.5); hundredths > shown {
			shown = hundredths
			show(shown, 100)
		}
	}
}
