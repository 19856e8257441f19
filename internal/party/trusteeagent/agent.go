// Package trusteeagent does whatever step is due for a trustee: it joins, takes
// part in the key ceremony, or counts. Its only secret is the key file, which it
// reads from disk for every step.
package trusteeagent

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"narad/api"
	"narad/client"
	"narad/election"
	"narad/internal/files/safefile"
	"narad/internal/party/monitor"
	"narad/internal/party/opening"
	"narad/internal/solana"
	"narad/internal/solana/compare"
	"narad/trustee"
)

// An Agent acts for one trustee.
type Agent struct {
	KeyFile string
	// Link, if set, is the invitation, or the election's address. If it carries an
	// id, only that election is counted.
	Link api.Link
	// NewPassphrase returns the passphrase for a new key file, or "". Passphrase
	// returns that of an existing one, and is called only if it has one.
	NewPassphrase, Passphrase func() (string, error)
	// Confirm asks the trustee a question, and fails unless they agree.
	Confirm func(question string) error
	// Ask, if set, takes the place of Confirm for a trustee who is present. It returns
	// their answer: yes, no, or the value that another trustee has read to them.
	Ask func(question string) (string, error)
	// Fingerprint, ElectionCode and ClosingCode, if set, must match what the board shows.
	Fingerprint, ElectionCode, ClosingCode string
	// Poll, if not zero, makes Run wait for the others, and look again this often.
	Poll time.Duration
	// UntilOpen makes Run, with Poll, end once it has checked the opened election.
	UntilOpen bool
	Out       io.Writer
	Progress  func(done, total uint64)
	// Phase, if set, returns what shows the progress of one mix, opening or upload.
	Phase func(name string) func(done, total uint64)
	// Solana is the node on which the chain is compared before counting. Without
	// one, an election that is recorded there is counted only with SkipSolana.
	Solana     *solana.Cluster
	SkipSolana bool

	verified   *compare.Record // while its chain is awaited
	lookout    monitor.Lookout
	inCeremony bool
	agreed     election.Hash       // the release that the trustee has agreed to in this run
	answered   election.Checkpoint // of the last record whose mix or decryption the board has answered
	making     atomic.Bool         // a mix or an opening, rather than checking one
	lastSaid   string
	said       []string // by sayOnce
}

// Unattended returns an agent that has no passphrase, confirms everything and
// prints nothing.
func Unattended(keyFile string, link api.Link) *Agent {
	none := func() (string, error) { return "", nil }
	return &Agent{KeyFile: keyFile, Link: link, NewPassphrase: none, Passphrase: none, Confirm: func(string) error { return nil }, Out: io.Discard}
}

// A waiting is a step that is not due yet.
type waiting string

func (w waiting) Error() string { return string(w) }

// say prints a line, unless it would repeat the last.
func (a *Agent) say(format string, args ...any) {
	if line := fmt.Sprintf(format, args...); line != a.lastSaid {
		a.lastSaid = line
		fmt.Fprintln(a.Out, line)
	}
}

// sayOnce prints a line that every look at the board would repeat.
func (a *Agent) sayOnce(line string) {
	if !slices.Contains(a.said, line) {
		a.said = append(a.said, line)
		fmt.Fprintln(a.Out, line)
	}
}

func (a *Agent) warn(warning string) {
	if warning != "" {
		a.sayOnce("Warning: " + warning + ".")
	}
}

// agree fails unless the trustee says yes, or types one of the forms of the value in question.
func (a *Agent) agree(question string, forms ...string) error {
	if a.Ask == nil {
		return a.Confirm(question)
	}
	answer, err := a.Ask(question)
	switch word := strings.ToLower(answer); {
	case err != nil || word == "yes" || word == "y":
		return err
	case word == "" || word == "no" || word == "n":
		return errors.New("you did not confirm, so nothing was sent")
	case !matches(answer, forms):
		return errors.New("what you typed does NOT match, so nothing was sent; if it was no slip, tell the other trustees and the organiser")
	}
	a.say("What you typed matches.")
	return nil
}

func matches(typed string, forms []string) bool {
	return slices.ContainsFunc(forms, func(form string) bool { return election.SameCode(form, typed) })
}

// Run does every step that is due. With Poll it goes on to the end of the
// ceremony, or, if the election has opened, until the count needs no more of this trustee. Each time
// that it looks, it checks that an opened election uses the key; if not, the error is
// an *opening.Alarm.
func (a *Agent) Run(ctx context.Context) error {
	a.agreed, a.answered = election.Hash{}, election.Checkpoint{}
	for {
		err := a.step(ctx)
		wait, pending := errors.AsType[waiting](err)
		_, alarm := errors.AsType[*opening.Alarm](err)
		switch {
		case alarm:
			return err
		case errors.Is(err, errAgain):
			continue
		case pending && a.Poll == 0:
			a.say("%s Run this command again later, or add --wait.", wait)
			return nil
		case pending:
			a.say("%s", wait)
		case a.Poll != 0 && (api.Transient(err) || compare.Transient(err)) && ctx.Err() == nil:
			a.say("Trying again: %v", err)
		default:
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(a.Poll):
		}
	}
}

// errAgain means that a step was taken, and another may be due.
var errAgain = errors.New("again")

func (a *Agent) step(ctx context.Context) error {
	key, err := a.load()
	if errors.Is(err, fs.ErrNotExist) && a.Link.Invitation != "" {
		return a.create(ctx)
	}
	if err != nil {
		return err
	}
	if a.Link.Reference != "" && (a.Link.Reference != key.Election || (a.Link.Invitation != "" && a.Link.Trustee != key.Number)) {
		return fmt.Errorf("%s is the key of another election or seat, and was left as it is; name a new file with --key", a.KeyFile)
	}
	return a.visit(ctx, key)
}

func (a *Agent) visit(ctx context.Context, key *trustee.Key) error {
	note, err := a.readNote(key)
	if err != nil {
		return err
	}
	address := cmp.Or(a.Link.Board, key.Board)
	board := client.Board{URL: address, Token: election.Hash(key.Identity().SigningKey).String()}.Election(key.Election)
	state, refusal := a.takeSeat(ctx, board, key)
	rules, err := a.checkOpening(ctx, client.Board{URL: address}.Election(key.Election), key, note, state.Stage, refusal)
	switch {
	case err != nil || refusal != nil:
		return cmp.Or(err, refusal)
	case state.Stage == election.Cancelled && rules == nil:
		return errors.New("the server says that the election was cancelled before it opened; if people are voting all the same, it is hiding the election from you: tell them and the other trustees")
	case state.Stage == election.Cancelled:
		return errors.New("the election is cancelled, and there is nothing to do")
	case rules == nil:
		a.inCeremony = true
		return a.contribute(ctx, board, key, note, state)
	case a.inCeremony || a.UntilOpen:
		a.sayDone(rules.Ceremony)
		return nil
	default:
		return a.count(ctx, board, key, rules)
	}
}

// takeSeat returns what the board tells the key of the ceremony, and joins first if need be.
func (a *Agent) takeSeat(ctx context.Context, board client.Election, key *trustee.Key) (api.Ceremony, error) {
	state, err := board.Ceremony(ctx)
	if !api.Refused(err) || a.Link.Invitation == "" {
		return state, err
	}
	if err := board.Join(ctx, api.Join{Number: key.Number, Invitation: a.Link.Invitation, Identity: key.Identity().Marshal()}); err != nil {
		return state, err
	}
	a.say("Joined as trustee %d.", key.Number)
	return board.Ceremony(ctx)
}

func (a *Agent) load() (*trustee.Key, error) {
	file, err := os.ReadFile(a.KeyFile)
	if err != nil {
		return nil, fmt.Errorf("%w; name your key file with --key, or give your invitation link if this is your first step", err)
	}
	key, err := trustee.ParseKey(file, "")
	if errors.Is(err, trustee.ErrPassphraseNeeded) {
		var passphrase string
		if passphrase, err = a.Passphrase(); err == nil {
			key, err = trustee.ParseKey(file, passphrase)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", a.KeyFile, err)
	}
	return key, nil
}

// create saves a new key, once the invitation proves good.
func (a *Agent) create(ctx context.Context) error {
	state, err := client.Board{URL: a.Link.Board, Token: a.Link.Invitation}.Election(a.Link.Reference).Ceremony(ctx)
	if err != nil {
		return err
	}
	if state.Stage != election.Application {
		return errors.New("the key ceremony is over, so no new key can join it; name the key file that you saved with --key")
	}
	passphrase, err := a.NewPassphrase()
	if err != nil {
		return err
	}
	file, err := trustee.NewKey(a.Link.Board, a.Link.Reference, a.Link.Trustee).Marshal(passphrase)
	if err != nil {
		return err
	}
	if err := safefile.Create(a.KeyFile, file); err != nil {
		return err
	}
	a.say("Saved your key for %q in %s. Keep it secret and keep a copy: it is all that you need to count.", state.Title, a.KeyFile)
	return errAgain
}

func (a *Agent) contribute(ctx context.Context, board client.Election, key *trustee.Key, note *opening.Note, state api.Ceremony) error {
	a.warn(note.Dropped(state.Fingerprint))
	var awaited []string
	var mine bool
	for _, seat := range state.Trustees {
		if seat.Awaited {
			awaited, mine = append(awaited, fmt.Sprintf("%q", seat.Name)), mine || seat.Number == key.Number
		}
	}
	if len(awaited) > 0 && (!mine || state.Transcript == nil) {
		return waiting(fmt.Sprintf("Waiting for %s to %s. %s", strings.Join(awaited, ", "), setUpSteps[state.Step].task, setUpSteps[state.Step].left))
	}
	ceremony, err := trustee.ParseCeremony(state.Transcript)
	if err != nil {
		return fmt.Errorf("the server shows an unsound ceremony: %w", err)
	}
	if ceremony.Step() == trustee.StepDone {
		return a.finished(key, note, ceremony)
	}
	message, fault := key.Next(ceremony)
	if message == nil {
		return cmp.Or[error](fault, waiting("Waiting for the other trustees."))
	}
	if ceremony.Step() == trustee.StepConfirm && fault == nil {
		if err := a.confirmCeremony(key, note, ceremony); err != nil {
			return err
		}
	}
	if err := board.Contribute(ctx, message); err != nil {
		if now, again := board.Ceremony(ctx); again == nil && restarted(ceremony, now) {
			return errAgain
		}
		return err
	}
	if fault != nil {
		return fmt.Errorf("%w; your complaint has restarted the ceremony: tell the organiser, then run this command again", fault)
	}
	a.say("Your turn is taken.")
	return errAgain
}

// restarted reports whether the board has dropped the ceremony.
func restarted(old *trustee.Ceremony, now api.Ceremony) bool {
	ceremony, err := trustee.ParseCeremony(now.Transcript)
	return now.Transcript == nil || (err == nil && ceremony.Setup().Attempt > old.Setup().Attempt)
}

const oneSitting = " Trustees who run this at the same time finish in one sitting."

// setUpSteps says what those who are awaited have to do, and what is left for a trustee who waits.
var setUpSteps = map[string]struct{ task, left string }{
	"join":    {"join", "You have three more turns before voting can open." + oneSitting},
	"commit":  {"take their first turn", "You have two more turns before voting can open." + oneSitting},
	"deal":    {"take their second turn", "You have one more turn before voting can open." + oneSitting},
	"confirm": {"confirm", "Your part of the set-up is done. You are needed again when voting opens, and for the count."},
}
