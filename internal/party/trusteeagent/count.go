package trusteeagent

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"narad/api"
	"narad/client"
	"narad/election"
	"narad/internal/files/safefile"
	"narad/internal/locale"
	"narad/record"
	"narad/trustee"
)

func (a *Agent) count(ctx context.Context, board client.Election, key *trustee.Key, rules *election.Rules) error {
	status, err := board.Status(ctx)
	switch {
	case err != nil:
		return err
	case status.Stage == election.Published:
		a.say("The result is published. There is nothing left to do.")
		return nil
	case slices.Contains(status.DecryptedBy, key.Number):
		return a.idle(rules, election.TaskDone, 0)
	}
	// An unattended trustee is spared a refusal at the end of the wait.
	if err := a.checkAnchor(rules.Solana); err != nil && a.Poll != 0 {
		return err
	}
	switch {
	case status.Stage == election.Voting:
		return waiting("Voting is open; counting comes after the close. You are needed again then.")
	case status.CountsFrom.IsZero():
		return waiting("Voting is closed; the server is still gathering the ballots. You have yet to count.")
	case a.Poll != 0 && time.Now().Before(status.CountsFrom):
		return waiting(fmt.Sprintf("The complaint period runs until %s. You are needed after that, to count.", locale.Instant(status.CountsFrom, rules.TimeZone)))
	}
	if task := claimedTask(status, key); task == election.TaskWait || task == election.TaskDone {
		return a.idle(rules, task, status.Mixing.Left)
	}
	report, err := a.verify(ctx, board, rules.ID, status)
	if err != nil {
		return err
	}
	if report.Mixed() {
		return a.mixAndOpen(ctx, board, key, rules, report)
	}
	return a.decrypt(ctx, board, key, report)
}

// consent has the trustee agree to the record's release, once in a run.
func (a *Agent) consent(key *trustee.Key, report *record.Report) error {
	if err := report.CheckMember(key); err != nil {
		return err
	}
	earlier, err := a.earlierRelease(key)
	if err != nil {
		return err
	}
	if err := report.CheckDecrypt(time.Now(), earlier); err != nil || a.agreed == report.Release() {
		return err
	}
	a.describe(report)
	link := api.Link{Board: cmp.Or(a.Link.Board, key.Board), Reference: key.Election, ID: report.Election}
	a.say("To prove a result that the server withholds, you need the record too. Save it before you count: narad record '%s'", link.URL())
	forms := []string{report.ClosingCode(), report.Closing.Root.String()}
	if a.ClosingCode != "" {
		if !matches(a.ClosingCode, forms) {
			return errors.New("the closing code does NOT match the one that you gave, so nothing was decrypted; the server may keep two logs: tell the other trustees")
		}
		a.say("The closing code that you gave matches.")
	}
	if err := a.agree("Do the other trustees see this closing code too, and are the id and the turnout what you expect?", forms...); err != nil {
		return err
	}
	a.agreed = report.Release()
	return nil
}

var errNotLogged = errors.New("the server has answered your part of the count, and still shows the record from before it; tell the organiser, and run this command again later")

// noteRelease returns the one release that is noted for key, once the trustee has agreed to the
// record's. It refuses a record that the trustee has worked on already in this run.
func (a *Agent) noteRelease(key *trustee.Key, report *record.Report) (election.Hash, error) {
	if a.answered == report.Checkpoint {
		return election.Hash{}, errNotLogged
	}
	if err := a.consent(key, report); err != nil {
		return election.Hash{}, err
	}
	return a.rememberRelease(key, report.Release())
}

func (a *Agent) savePartial(key *trustee.Key, file *record.PartialFile) error {
	path := filepath.Join(filepath.Dir(a.KeyFile), fmt.Sprintf("narad-%s-trustee-%d.partial", filepath.Base(key.Election), key.Number))
	if err := safefile.Replace(path, file.Marshal()); err != nil {
		return fmt.Errorf("your partial decryption could not be saved, so it was not sent: %w", err)
	}
	a.say("Saved your partial decryption in %s. If the server withholds the result, `narad verify --partial` proves it from a quorum of such files.", path)
	return nil
}

func (a *Agent) decrypt(ctx context.Context, board client.Election, key *trustee.Key, report *record.Report) error {
	earlier, err := a.noteRelease(key, report)
	if err != nil {
		return err
	}
	partial, err := report.Decrypt(key, time.Now(), earlier)
	if err != nil {
		return err
	}
	if err := a.savePartial(key, report.PartialFile(partial)); err != nil {
		return err
	}
	if err := board.Decrypt(ctx, partial.Marshal()); err != nil {
		// Enough others may have counted meanwhile.
		if now, again := board.Status(ctx); again != nil || now.Stage != election.Published {
			return err
		}
		return errAgain
	}
	a.answered = report.Checkpoint
	a.say("Your partial decryption is in the log.")
	return errAgain
}

// describe shows what only a person can judge: a board could isolate a voter
// among invented ones, or show this trustee a fork.
func (a *Agent) describe(r *record.Report) {
	a.say("The record of %q verifies.", r.Title)
	a.say("  Election id:        %s", r.Election)
	a.say("  Turnout:            %d of %d voters, weight %d of %d", r.Ballots, r.Voters, r.Weight, r.RollWeight)
	a.say("  Replaced ballots:   %d", r.Replaced)
	a.say("  Closing checkpoint: %d entries, root %s", r.Closing.Size, r.Closing.Root)
	a.say("  Closing code:       %s", r.ClosingCode())
	if r.Chain != nil {
		a.say("  Solana:             agrees with the record; %s", r.Chain)
	}
	late := slices.DeleteFunc(slices.Clone(r.Changes), func(c record.Change) bool { return !c.Late })
	a.say("  Changes after the first ballot: %d", len(late))
	for _, change := range late {
		a.say("    %s", change)
	}
	for _, warning := range r.Warnings {
		a.say("  Warning: %s.", warning)
	}
}

const releaseHeader = "narad-trustee-release/1 "

// noteFile lies beside the key file, and is named after the key rather than
// the file, so that a renamed copy of the key finds it too.
func (a *Agent) noteFile(key *trustee.Key, kind string) string {
	public := key.Identity().SigningKey
	return filepath.Join(filepath.Dir(a.KeyFile), fmt.Sprintf("narad-%x.%s", public[:8], kind))
}

func (a *Agent) releaseFile(key *trustee.Key) string { return a.noteFile(key, "counted") }

// earlierRelease returns the release that this key has decrypted, or zero.
func (a *Agent) earlierRelease(key *trustee.Key) (release election.Hash, err error) {
	data, err := os.ReadFile(a.releaseFile(key))
	if errors.Is(err, fs.ErrNotExist) {
		return release, nil
	}
	if err != nil {
		return release, err
	}
	text, ok := strings.CutPrefix(strings.TrimSpace(string(data)), releaseHeader)
	if !ok || release.UnmarshalText([]byte(text)) != nil {
		return release, fmt.Errorf("%s is damaged; it notes which release this key has decrypted, so remove it only if you have never counted this election", a.releaseFile(key))
	}
	return release, nil
}

// rememberRelease notes a release unless one is noted, and returns the one that is.
func (a *Agent) rememberRelease(key *trustee.Key, release election.Hash) (election.Hash, error) {
	err := safefile.Create(a.releaseFile(key), []byte(releaseHeader+release.String()+"\n"))
	if err != nil && !errors.Is(err, fs.ErrExist) {
		return release, fmt.Errorf("%w; counting leaves a note beside the key file, so copy the key file to a folder that you can write to", err)
	}
	return a.earlierRelease(key)
}
