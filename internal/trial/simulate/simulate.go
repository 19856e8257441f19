// Package simulate runs a file of ballots through a real board, collector and
// trustees, over HTTP on loopback, with real keys and proofs.
package simulate

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"golang.org/x/sync/errgroup"

	"narad/api"
	"narad/client"
	"narad/election"
	"narad/internal/files/electionfile"
	"narad/internal/files/safefile"
	"narad/internal/party/trusteeagent"
	"narad/internal/server"
	"narad/internal/transport/httpcall"
	"narad/record"
	"narad/trustee"
)

// A Simulation is an election to run.
type Simulation struct {
	Definition election.Definition
	Rows       []electionfile.Row
	// Files holds the images and PDFs that the definition names.
	Files electionfile.Files
	// Absent is how many trustees, the first ones, stay away from the count.
	Absent int
	// RollWeight, if it is more than the rows weigh, is made up with voters who do not vote.
	RollWeight uint64
	// Record is where to save the record, or "".
	Record string
	// Progress returns the progress function of a phase that is starting.
	Progress func(phase string) func(done, total uint64)
	// Mixing, if set, is told how far the last verification has checked each mix and opening.
	Mixing func(kind election.Kind, trustee int, done float64)
	// Vote, if set, casts the ballots in place of the rows' answers.
	Vote func(context.Context, client.Election, *client.Booth) error
	// Pause, if set, is called once the ballots are cast, and again once they are counted.
	Pause func(ctx context.Context, running *server.Server, e client.Election, counted bool) error

	dir   string
	link  api.Link
	board client.Election
}

// Run returns the verified record's report. The election's dates, complaint period, sign-in
// and offline registrar do not apply, and the minimum turnout is 1 unless it is set.
func (s *Simulation) Run(ctx context.Context) (_ *record.Report, err error) {
	people, err := s.prepare()
	if err != nil {
		return nil, err
	}
	if s.dir, err = os.MkdirTemp("", "narad-simulate-"); err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(s.dir)) }()
	running, err := server.StartBoard(ctx, server.Config{Listen: "127.0.0.1:0", Data: s.dir})
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, running.Close()) }()
	defer httpcall.DefaultClient.CloseIdleConnections() // or the server waits for them

	if err := s.open(ctx, running, people); err != nil {
		return nil, err
	}
	if err := s.vote(ctx); err != nil {
		return nil, err
	}
	if err := s.pause(ctx, running, false); err != nil {
		return nil, err
	}
	s.Progress("Closing")(0, 1)
	if _, err := s.board.Close(ctx, false); err != nil {
		return nil, err
	}
	if err := s.count(ctx); err != nil {
		return nil, err
	}
	if err := s.awaitResult(ctx); err != nil {
		return nil, err
	}
	report, err := s.verify(ctx)
	if err == nil && report.Stage != election.Published {
		err = &trustee.QuorumError{Have: max(len(report.DecryptedBy), len(report.MixedBy)), Need: report.Quorum}
	}
	if err == nil {
		err = s.pause(ctx, running, true)
	}
	return report, err
}

func (s *Simulation) pause(ctx context.Context, running *server.Server, counted bool) error {
	if s.Pause == nil {
		return nil
	}
	return s.Pause(ctx, running, s.board, counted)
}

// prepare fits the definition to a simulation, and returns its voters.
func (s *Simulation) prepare() (people []api.Person, err error) {
	d := &s.Definition
	d.Opens, d.Closes, d.ComplaintMinutes, d.Registrar, d.MinBallots = time.Time{}, time.Time{}, 0, "", max(d.MinBallots, 1)
	d.Solana, d.SignIn = "", election.SignIn{}
	for _, row := range s.Rows {
		for range row.Count {
			people = append(people, api.Person{ID: strconv.Itoa(len(people) + 1), Weight: row.Weight})
		}
	}
	if len(people) == 0 {
		return nil, errors.New("the ballots file has no ballots, so there is nothing to count; add a row under its header")
	}
	if uint64(len(people)) < d.MinBallots {
		return nil, fmt.Errorf("turnout is %d, below this election's minimum of %d, so nothing can be counted; add ballots, or lower min_ballots", len(people), d.MinBallots)
	}
	idle, weight := s.idle()
	if idle > maxIdle {
		return nil, fmt.Errorf("the roll would hold %d voters who do not vote, and a simulation takes %d; lower its weight, or use `narad count`", idle, maxIdle)
	}
	for range idle {
		people = append(people, api.Person{ID: strconv.Itoa(len(people) + 1), Weight: weight})
	}
	return people, d.Check()
}

const maxIdle = 2_000_000

// idle returns how many voters do not vote, and the weight of each. If the others have
// weights, one stands for all.
func (s *Simulation) idle() (voters, each uint64) {
	switch ballots, weight := electionfile.Turnout(s.Rows); {
	case s.RollWeight <= weight:
		return 0, 0
	case ballots == weight:
		return s.RollWeight - weight, 1
	default:
		return 1, s.RollWeight - weight
	}
}

func (s *Simulation) agent(number int, link api.Link) *trusteeagent.Agent {
	return trusteeagent.Unattended(filepath.Join(s.dir, fmt.Sprintf("trustee-%d.key", number)), link)
}

func (s *Simulation) open(ctx context.Context, running *server.Server, people []api.Person) error {
	organiser, err := running.Accounts.Ensure(ctx, "simulation@example.org")
	if err != nil {
		return err
	}
	token, err := running.Accounts.NewToken(ctx, organiser, "simulation")
	if err != nil {
		return err
	}
	board := client.Board{URL: running.URL, Token: token}
	overview, err := board.Create(ctx, &s.Definition)
	if err != nil {
		return err
	}
	s.board = board.Election(overview.Reference)
	if len(s.Files) > 0 {
		if _, err := s.board.DefineWithFiles(ctx, &s.Definition, s.Files); err != nil {
			return err
		}
	}
	s.Progress("Making keys")(0, 1)
	if _, err := s.board.AddVoters(ctx, people); err != nil {
		return err
	}
	trustees, ceremonyCtx := errgroup.WithContext(ctx)
	for _, seat := range overview.Ceremony.Trustees {
		trustees.Go(func() error {
			invitation, err := api.ParseLink(seat.Invitation)
			if err != nil {
				return err
			}
			agent := s.agent(seat.Number, invitation)
			agent.Poll = time.Duration(len(overview.Ceremony.Trustees)) * 30 * time.Millisecond
			return agent.Run(ceremonyCtx)
		})
	}
	if err := trustees.Wait(); err != nil {
		return err
	}
	if overview, err = s.board.Open(ctx); err != nil {
		return err
	}
	s.link, err = api.ParseLink(overview.Link)
	return err
}

// count has a quorum of the trustees who are present verify the record and decrypt. Where
// questions are mixed, only the last of them can decrypt at once, so the others come again.
func (s *Simulation) count(ctx context.Context) error {
	names, quorum := s.Definition.Committee()
	var visits []int
	for number := s.Absent + 1; number <= min(len(names), s.Absent+quorum); number++ {
		visits = append(visits, number)
	}
	if len(visits) == quorum && slices.ContainsFunc(s.Definition.Questions, func(q election.Question) bool { return q.Kind.Mixed() }) {
		visits = append(visits, visits[:quorum-1]...)
	}
	for _, number := range visits {
		agent := s.agent(number, s.link)
		agent.Progress = s.Progress(fmt.Sprintf("Trustee %d verifies", number))
		agent.Phase = func(name string) func(done, total uint64) {
			return s.Progress(fmt.Sprintf("Trustee %d: %s", number, name))
		}
		if err := agent.Run(ctx); err != nil {
			return err
		}
	}
	return nil
}

// awaitResult waits while the board opens the answers, which it goes on with after it has
// logged the last trustee's decryption.
func (s *Simulation) awaitResult(ctx context.Context) error {
	_, quorum := s.Definition.Committee()
	for show := s.Progress("Opening the answers"); ; {
		o, err := s.board.Overview(ctx)
		switch {
		case err != nil || o.Stage != election.Closed || len(o.Status.DecryptedBy) < quorum:
			return err
		case o.Status.Problem != "":
			return errors.New(o.Status.Problem)
		case o.Work != nil:
			show(uint64(100*o.Work.Done), 100)
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(250 * time.Millisecond):
		}
	}
}

func (s *Simulation) verify(ctx context.Context) (report *record.Report, err error) {
	body, err := s.board.Record(ctx)
	if err != nil {
		return nil, err
	}
	defer body.Close()
	verify := func(saved io.Writer) error {
		report, err = record.Verify(ctx, io.TeeReader(body, saved), record.Options{Election: s.link.ID, Progress: s.Progress("Verifying"), Mixing: s.Mixing})
		return err
	}
	if s.Record == "" {
		err = verify(io.Discard)
	} else {
		err = safefile.Publish(s.Record, verify)
	}
	return report, err
}

// VoterMemory returns about how many bytes a simulation keeps for its voters.
func (s *Simulation) VoterMemory() int64 {
	ballots, _ := electionfile.Turnout(s.Rows)
	idle, _ := s.idle()
	each := 300
	for _, q := range s.Definition.Questions {
		if q.Kind.Mixed() {
			each += chunkMemory * q.Rules().Chunks()
		}
	}
	return int64(each)*int64(ballots) + 300*int64(min(idle, maxIdle))
}

// chunkMemory is about what the parties together hold for one chunk of one ballot while they mix.
const chunkMemory = 4 << 10
