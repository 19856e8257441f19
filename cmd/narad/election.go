package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"narad/api"
	"narad/client"
	"narad/election"
	"narad/internal/locale"
	"narad/internal/printer"
	"narad/internal/solana"
)

// organiser holds the flags of a command that needs an organiser's token.
type organiser struct {
	server, token string
	json          bool
}

func (o *organiser) flags(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().StringVar(&o.server, "server", "", "`URL` of the board; by default the link's, or else http://"+defaultListen)
	cmd.Flags().StringVar(&o.token, "token", "", "organiser's API `token`, from the Account page or \"narad token create\"")
	return fromEnvironment(cmd, "server", "token")
}

func (o *organiser) board() client.Board {
	return client.Board{URL: cmp.Or(o.server, "http://"+defaultListen), Token: o.token}
}

// election takes a link or a bare reference. If a server is named, the token goes
// there and nowhere else, whatever the link says.
func (o *organiser) election(name string) (client.Election, error) {
	if !strings.Contains(name, "/") {
		return o.board().Election(name), nil
	}
	link, err := parseLink(name)
	return client.Board{URL: cmp.Or(o.server, link.Board), Token: o.token}.Election(link.Reference), err
}

func parseLink(text string) (api.Link, error) {
	link, err := api.ParseLink(text)
	if err != nil {
		return link, usageError{err}
	}
	return link, nil
}

// command returns a command that prints the overview that act returns.
func (o *organiser) command(use, short string, act func(context.Context, []string) (api.Overview, error)) *cobra.Command {
	cmd := &cobra.Command{Use: use, Short: short, Args: cobra.ExactArgs(strings.Count(use, " "))}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		overview, err := act(cmd.Context(), args)
		if err != nil {
			return err
		}
		warn(overview.Definition.ModulusWarning())
		warn(endingWarning(overview.Status))
		warn(midnightWarning(overview))
		if o.json {
			return printJSON(overview)
		}
		printOverview(overview)
		return nil
	}
	cmd.Flags().BoolVar(&o.json, "json", false, "print JSON")
	return o.flags(cmd)
}

// on is command for an action on the election that the first argument names.
func (o *organiser) on(use, short string, act func(context.Context, client.Election, []string) (api.Overview, error)) *cobra.Command {
	return o.command(use, short, func(ctx context.Context, args []string) (api.Overview, error) {
		e, err := o.election(args[0])
		if err != nil {
			return api.Overview{}, err
		}
		defer watchWork(ctx, e)()
		return act(ctx, e, args[1:])
	})
}

func electionCommand() *cobra.Command {
	o := new(organiser)
	var force bool
	closeCommand := o.on("close LINK", "End voting", func(ctx context.Context, e client.Election, _ []string) (api.Overview, error) {
		return e.Close(ctx, force)
	})
	closeCommand.Flags().BoolVar(&force, "force", false, "close even below the minimum turnout, which cancels the election")
	return group("election", "Create, open and close elections",
		o.command("create ELECTION.toml", "Create an election, and print the trustees' invitations", func(ctx context.Context, args []string) (api.Overview, error) {
			return create(ctx, o.board(), args[0])
		}),
		o.on("update LINK ELECTION.toml", "Change an election before it opens", func(ctx context.Context, e client.Election, args []string) (api.Overview, error) {
			d, files, err := readElectionFiles(args[0])
			if err != nil {
				return api.Overview{}, err
			}
			return e.DefineWithFiles(ctx, d, files)
		}),
		o.on("replace-trustee LINK NUMBER NAME", "Give a trustee's seat a new invitation, before opening", func(ctx context.Context, e client.Election, args []string) (api.Overview, error) {
			number, err := strconv.Atoi(args[0])
			if err != nil {
				return api.Overview{}, usage("%q is not a trustee's number; `narad election status` shows the numbers", args[0])
			}
			return e.ReplaceTrustee(ctx, number, args[1])
		}),
		o.on("status LINK", "Show the stage, the turnout and who is being waited for", func(ctx context.Context, e client.Election, _ []string) (api.Overview, error) {
			return e.Overview(ctx)
		}),
		o.on("open LINK", "Start voting; the questions, trustees and settings become final", func(ctx context.Context, e client.Election, _ []string) (api.Overview, error) {
			return e.Open(ctx)
		}),
		o.on("extend LINK TIME", "Move the deadline later, to a time such as 2031-05-04T18:00:00+02:00", func(ctx context.Context, e client.Election, args []string) (api.Overview, error) {
			closes, err := time.Parse(time.RFC3339, args[0])
			if err != nil {
				return api.Overview{}, usage("%q is not a time with its offset; write it like 2031-05-04T18:00:00+02:00", args[0])
			}
			return e.Extend(ctx, closes)
		}),
		closeCommand,
		o.on("cancel LINK REASON", "End the election with no result; the reason is public", func(ctx context.Context, e client.Election, args []string) (api.Overview, error) {
			return e.Cancel(ctx, args[0])
		}),
		o.endCommand(),
		o.votedCommand(),
		o.turnoutCommand(),
		o.settleCommand(),
		o.listCommand(),
	)
}

func (o *organiser) listCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "list", Short: "List your elections", Args: cobra.NoArgs, RunE: func(cmd *cobra.Command, _ []string) error {
		list, err := o.board().List(cmd.Context())
		if err == nil && o.json {
			return printJSON(list)
		}
		for _, s := range list {
			fmt.Printf("%s  %-11s  %s\n", s.Reference, s.Stage, s.Title)
		}
		return err
	}}
	cmd.Flags().BoolVar(&o.json, "json", false, "print JSON")
	return o.flags(cmd)
}

func printOverview(o api.Overview) {
	s := cmp.Or(o.Status, &api.Status{})
	if len(s.Questions) > 0 {
		fmt.Print(printer.Quorum(s.Weight, s.TurnoutNeeded))
	}
	fmt.Printf("%s\nLink:     %s\nStage:    %s\n", o.Definition.Title, o.Link, o.Stage)
	if o.Status == nil {
		fmt.Printf("Voters:   %d listed\n", o.Voters)
	} else {
		fmt.Printf("Turnout:  %d of %d\n", s.Ballots, s.Voters)
		fmt.Printf("Election code: %s\n", s.ID.Code())
	}
	printSignIn(o)
	if o.Work != nil {
		fmt.Printf("Busy:     %s\n", o.Work)
	}
	if s.TurnoutNeeded > 0 && o.Stage == election.Voting {
		fmt.Printf("Quorum:   %d of the %d needed for a binding result\n", s.Weight, s.TurnoutNeeded)
	}
	if s.WeightScale > 0 {
		fmt.Printf("Weights:  shares multiplied by %d, on the organiser's word\n", s.WeightScale)
	}
	if s.Replaced > 0 {
		fmt.Printf("Replaced ballots: %d\n", s.Replaced)
	}
	if c := s.Codes; c != nil {
		fmt.Printf("Codes:    %d seen by an organiser, %d sent to a changed address\n", c.Seen, c.Readdressed)
		if c.Unrecorded {
			fmt.Println("          The election opened before the board kept these counts, so they may be too low.")
		}
	}
	if !s.Deadline.IsZero() {
		fmt.Printf("Deadline: %s\n", locale.Instant(s.Deadline, o.Definition.TimeZone))
	}
	if why := cmp.Or(s.Reason, s.Problem); why != "" {
		fmt.Printf("Reason:   %s\n", why)
	}
	fmt.Printf("Trustees: %d of %d can count\n", o.Ceremony.Quorum, len(o.Ceremony.Trustees))
	for _, seat := range o.Ceremony.Trustees {
		fmt.Printf("  %d. %s: %s\n", seat.Number, seat.Name, seatState(o, s, seat))
		if seat.Note != "" {
			fmt.Printf("     Note: %s\n", seat.Note)
		}
		if seat.Invitation != "" && o.Stage == election.Application {
			fmt.Printf("     narad trustee '%s'\n", seat.Invitation)
		}
	}
	if o.Ceremony.Fingerprint != "" {
		fmt.Printf("Fingerprint: %s\n", o.Ceremony.Fingerprint)
	}
	if o.Solana != nil {
		printRecording(o.Solana)
	}
	fmt.Print(printer.Outcomes(s.Questions))
}

func printRecording(s *api.Solana) {
	fmt.Printf("Solana:   %s\n", s.Mode)
	if e := s.Estimate; e != nil {
		fmt.Printf("  Estimate: %s for a turnout of %d, of which %s comes back\n", solana.FormatSOL(e.Total), e.Voters, solana.FormatSOL(e.Refund))
	}
	if s.Account != "" {
		fmt.Printf("  Account:  %s\n  Stage:    %s\n", s.Account, s.Stage)
	}
	if s.Finished {
		fmt.Println("  Backlog:  none, and the rent is reclaimed")
	} else if s.Account != "" {
		fmt.Printf("  Backlog:  %d of the log's entries\n", s.Backlog)
	}
	printSpending(s)
	if s.Balance != nil {
		fmt.Printf("  Balance:  %s in %s\n", solana.FormatSOL(*s.Balance), s.Wallet)
	}
	if s.Problem != "" {
		fmt.Printf("  Problem:  %s\n", s.Problem)
	}
}

func seatState(o api.Overview, s *api.Status, seat api.Trustee) string {
	switch {
	case slices.Contains(s.DecryptedBy, seat.Number):
		return "has counted"
	case o.Stage == election.Closed:
		return "waited for, to count"
	case o.Stage == election.Application && seat.Awaited:
		return "waited for, to " + o.Ceremony.Step
	case o.Stage == election.Published || o.Stage == election.Cancelled:
		return "not needed"
	default:
		return "up to date"
	}
}
