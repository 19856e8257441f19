package terminal

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"narad/api"
	"narad/ballot"
	"narad/client"
	"narad/election"
	"narad/internal/files/safefile"
	"narad/internal/party/voter"
)

// VoteOptions hold what the voter has said beforehand. With the zero value, Vote
// asks for everything.
type VoteOptions struct {
	// Code is the voting code, if the link has none.
	Code string
	// Answers has a line for each question. With them, nothing is reviewed.
	Answers []string
	// Audit prints the ballot's audit, and casts nothing.
	Audit bool
	// Receipt is the path for the receipt. The default is named after the tracker.
	Receipt string
}

// An AnswerCountError says that VoteOptions.Answers does not fit the ballot.
type AnswerCountError struct{ Questions, Answers int }

func (e *AnswerCountError) Error() string {
	return fmt.Sprintf("the ballot has %d questions and there are %d answers; give --answer once for each", e.Questions, e.Answers)
}

// Vote makes a ballot in the election that has the link's id, and casts or audits it.
func (c Console) Vote(ctx context.Context, link api.Link, opts VoteOptions) (err error) {
	defer reword(&err)
	board := client.Open(link)
	box, err := board.Booth(ctx, link.ID, 1)
	if err != nil {
		return err
	}
	c.note("%s", box.Title)
	c.introduce(link, &box.Definition)
	c.showCode(box.Election)
	if warning := box.ModulusWarning(); warning != "" {
		c.note("Warning: %s.", warning)
	}
	booth := voter.New(box.Election)
	if err := c.admit(ctx, booth, board, cmp.Or(link.Code, opts.Code)); err != nil {
		return err
	}
	answers, err := c.choose(ctx, box.Questions, opts.Answers)
	if err != nil {
		return err
	}
	tracker, err := booth.Make(answers)
	if err != nil {
		return err
	}
	if opts.Answers == nil && !opts.Audit {
		if opts.Audit, err = c.review(ctx, box.Questions, answers, tracker); err != nil {
			return err
		}
	}
	if opts.Audit {
		return c.spoil(booth, tracker)
	}
	return c.cast(ctx, booth, box, tracker, cmp.Or(opts.Receipt, fmt.Sprintf("receipt-%x.txt", tracker[:6])))
}

func (c Console) admit(ctx context.Context, booth *voter.Booth, board client.Election, code string) error {
	_, place, err := c.identify(ctx, booth, board, code)
	if err != nil {
		return err
	}
	if place.Sequence > 0 {
		c.note("%s\n%s", voted(booth.Election, place), ifNotYou)
	}
	if err := booth.Admit(onRoll(place)); err != nil {
		return err
	}
	if place.Sequence > 0 {
		c.note("A new ballot replaces that one.")
	}
	return nil
}

// choose reads the given answers, or asks for them if there are none.
func (c Console) choose(ctx context.Context, questions []election.Question, given []string) (answers []ballot.Answer, err error) {
	if given != nil && len(given) != len(questions) {
		return nil, &AnswerCountError{len(questions), len(given)}
	}
	answers = make([]ballot.Answer, len(questions))
	for i, q := range questions {
		if given == nil {
			answers[i], err = c.askQuestion(ctx, i, q)
		} else if answers[i], err = parseAnswer(q, given[i]); err != nil {
			err = fmt.Errorf("question %d: %w", i+1, err)
		}
		if err != nil {
			return nil, fmt.Errorf("%w; nothing was cast", err)
		}
		if given != nil && q.Kind.Mixed() {
			c.note("Question %d: after the close, all its answers are shuffled and published, without names.", i+1)
		}
	}
	return answers, nil
}

// askShuffled asks for a number for each option, which a voter gives from the top of the list down.
func (c Console) askShuffled(ctx context.Context, i int, q election.Question) (ballot.Answer, error) {
	order, shown := drawOrder(q), q
	shown.Options, shown.Shuffle = nil, false
	for _, option := range order {
		shown.Options = append(shown.Options, q.Options[option])
	}
	given, err := c.askQuestion(ctx, i, shown)
	answer := make(ballot.Answer, len(given))
	for place, n := range given {
		answer[order[place]] = n
	}
	return answer, err
}

func (c Console) askQuestion(ctx context.Context, i int, q election.Question) (ballot.Answer, error) {
	if q.Shuffle && (q.Kind == ballot.Score || q.Kind == ballot.Star || q.Kind == ballot.Grade) {
		return c.askShuffled(ctx, i, q)
	}
	c.note("\nQuestion %d: %s", i+1, strings.TrimSpace(q.Text+"\n"+q.Description))
	for _, line := range menu(q) {
		c.note("%s", line)
	}
	for {
		line, err := c.Ask(ctx, instruction(q), "pass --answer")
		if err != nil {
			return nil, err
		}
		answer, err := parseAnswer(q, line)
		if err == nil {
			return answer, nil
		}
		c.note("Try again: %v.", err)
	}
}

// review shows the sealed ballot, and only then asks whether to cast or audit it.
func (c Console) review(ctx context.Context, questions []election.Question, answers []ballot.Answer, tracker election.Hash) (audit bool, _ error) {
	c.note("\n%s\nTracker: %s\nYour vote is NOT cast yet.", describeAnswers(questions, answers), tracker)
	line, err := c.Ask(ctx, "Type cast to cast it, or audit to check it instead:", "pass --answer")
	if audit = strings.EqualFold(line, "audit"); err != nil || (!audit && !strings.EqualFold(line, "cast")) {
		return false, errors.New("nothing was cast; run the command again to vote")
	}
	return audit, nil
}

func (c Console) spoil(booth *voter.Booth, tracker election.Hash) error {
	audit, err := booth.Spoil()
	if err != nil {
		return err
	}
	c.say("Tracker: %s\nAudit:   %s", tracker, audit)
	c.note("This ballot is NOT cast, and never will be. Check it on another device with `narad audit`, then vote again.")
	return nil
}

func (c Console) cast(ctx context.Context, booth *voter.Booth, box *client.Booth, tracker election.Hash, path string) error {
	if err := safefile.Writable(path); err != nil {
		return fmt.Errorf("%w; nothing was cast: name a place for the receipt with --receipt", err)
	}
	placed, err := send(ctx, booth, box)
	if errors.Is(err, client.ErrUnknown) {
		return fmt.Errorf("%w\nLater, look up the tracker %s with `narad lookup`, and vote again if it is not there", err, tracker)
	}
	if err != nil {
		return fmt.Errorf("your vote was NOT cast: %w", err)
	}
	c.say("Your vote is cast.\nTracker: %s", tracker)
	if err := safefile.Replace(path, placed.File()); err != nil {
		return fmt.Errorf("saving the receipt: %w; get it again with `narad lookup --receipt FILE`", err)
	}
	c.say("Receipt: %s", path)
	c.note("To check your vote at any time, give your personal link to `narad lookup`.")
	return nil
}

// send casts the booth's ballot. The booth has the last word on the receipt, as it
// has in the browser.
func send(ctx context.Context, booth *voter.Booth, box *client.Booth) (*voter.Placed, error) {
	vote, err := booth.Release()
	if err != nil {
		return nil, err
	}
	receipt, err := box.Cast(ctx, vote)
	if err != nil {
		return nil, err
	}
	placed, err := booth.CheckReceipt(receipt.Marshal(), vote.Ballot.Tracker)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", client.ErrUnknown, err)
	}
	return placed, nil
}
