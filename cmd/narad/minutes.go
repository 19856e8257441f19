package main

import (
	"context"
	"fmt"
	"os"
	"strconv"

	"github.com/spf13/cobra"

	"narad/api"
	"narad/client"
	"narad/election"
	"narad/internal/files/attendance"
	"narad/internal/locale"
)

// reading returns a command that prints something of the election that its argument names.
func (o *organiser) reading(use, short string, show func(context.Context, client.Election) error) *cobra.Command {
	return o.flags(&cobra.Command{Use: use, Short: short, Args: cobra.ExactArgs(1), RunE: func(cmd *cobra.Command, args []string) error {
		e, err := o.election(args[0])
		if err != nil {
			return err
		}
		return show(cmd.Context(), e)
	}})
}

func (o *organiser) votedCommand() *cobra.Command {
	return o.reading("voted LINK", "Print who has voted, as CSV", func(ctx context.Context, e client.Election) error {
		return attendance.Write(os.Stdout, func(after uint64) ([]api.Voter, error) { return e.Voted(ctx, after) })
	})
}

func (o *organiser) turnoutCommand() *cobra.Command {
	return o.reading("turnout LINK", "Print the turnout over time", func(ctx context.Context, e client.Election) error {
		overview, err := e.Overview(ctx)
		if err != nil {
			return err
		}
		points, err := e.Turnout(ctx)
		if err == nil && len(points) == 0 {
			fmt.Println("Nobody has voted.")
		}
		for _, p := range points {
			fmt.Printf("%9d  by %s\n", p.Ballots, locale.Instant(p.Time, overview.Definition.TimeZone))
		}
		return err
	})
}

func (o *organiser) settleCommand() *cobra.Command {
	return o.on("settle-tie LINK QUESTION NOTE", "Publish a note on how the tie in a question, given by number, was settled", func(ctx context.Context, e client.Election, args []string) (api.Overview, error) {
		question, err := strconv.Atoi(args[0])
		if err != nil {
			return api.Overview{}, usage("%q is not a question's number; give 1 for the first", args[0])
		}
		return e.SettleTie(ctx, api.Settlement{Question: question, Text: args[1]})
	})
}

// midnightWarning returns "" unless a draft's deadline is 00:00 in the zone that it names.
func midnightWarning(o api.Overview) string {
	d := o.Definition
	closes := locale.InZone(d.Closes, d.TimeZone)
	if o.Stage != election.Application || d.Closes.IsZero() || closes.Format("15:04") != "00:00" {
		return ""
	}
	return "voting ends as " + closes.Format("2 January") + " begins, at 00:00; to include that day, set 23:59"
}
