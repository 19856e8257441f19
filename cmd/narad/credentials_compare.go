package main

import (
	"context"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"narad/api"
	"narad/client"
	"narad/election"
	"narad/internal/files/roll"
	"narad/internal/files/roll/match"
)

// namedDifferences is how many voters of each kind are named, except in a dry run.
const namedDifferences = 20

// report says who is changed and missing, and in a dry run who is new.
func (i *issuer) report(listed, rows []roll.Voter, result match.Result) {
	counts := map[string]int{}
	say := func(kind, text string) {
		if counts[kind]++; i.dryRun || counts[kind] <= namedDifferences {
			note("%s: %s", kind, text)
		} else if counts[kind] == namedDifferences+1 {
			note("%s: more; --dry-run names them all", kind)
		}
	}
	for n, v := range rows {
		at := result.Listed[n]
		if at < 0 {
			if i.dryRun {
				say("New", match.Describe(v))
			}
			continue
		}
		was := listed[at]
		if match.Changes(was, v) && !match.Redirects(was, v) && !i.yes && !i.dryRun {
			say("Left unchanged", fmt.Sprintf("line %d: %s is %s here; add --yes to take that", v.Line, match.Describe(was), match.Describe(match.Corrected(was, v))))
		} else if match.Changes(was, v) {
			say("Changed", fmt.Sprintf("line %d: %s becomes %s", v.Line, match.Describe(was), match.Describe(match.Corrected(was, v))))
		}
		if was.Weight != 0 && was.Weight != v.Weight {
			say("Changed", fmt.Sprintf("line %d: %s is listed with weight %d, not %d", v.Line, match.Describe(was), was.Weight, v.Weight))
		}
	}
	for _, at := range result.Missing {
		say("Missing from this file", match.Describe(listed[at]))
	}
	for _, n := range result.Namesakes {
		say("Perhaps one person with two votes", fmt.Sprintf("line %d: %s is new, and %s is listed", rows[n.Row].Line, match.Describe(rows[n.Row]), match.Describe(listed[n.Listed])))
	}
	for _, id := range result.RepeatedIDs {
		say("Several listed voters have the ID", id)
	}
}

// correct compares rows with the board's list, and makes the confirmed changes and removals.
func (i *issuer) correct(ctx context.Context, e client.Election, file *roll.Roll) (expected api.Added, err error) {
	overview, err := e.Overview(ctx)
	if err != nil {
		return expected, err
	}
	voters, err := e.Listed(showing(ctx, "Reading the board's list", int(overview.Voters)))
	if err != nil {
		return expected, err
	}
	by, err := rescale(ctx, e, file, len(voters) > 0)
	if err != nil {
		return expected, err
	}
	rows, listed := file.Voters, make([]roll.Voter, len(voters))
	for n, v := range voters {
		listed[n] = roll.Voter{Email: v.Email, Name: v.Name, ID: v.ID, Weight: v.Weight}
	}
	result, err := match.Rows(listed, rows)
	if err != nil {
		return expected, err
	}
	i.report(listed, rows, result)
	var c api.Corrections
	for n, at := range result.Listed {
		if at < 0 {
			expected.New++
			continue
		}
		expected.Known++
		if row := rows[n]; match.Redirects(listed[at], row) || i.yes && match.Changes(listed[at], row) || listed[at].Weight != row.Weight {
			v := match.Corrected(listed[at], row)
			c.Edits = append(c.Edits, api.Edit{Number: voters[at].Number, Person: api.Person{Email: v.Email, Name: v.Name, ID: v.ID, Weight: row.Weight}})
		}
	}
	for _, at := range result.Missing {
		if v := voters[at]; i.removeMissing {
			c.Removals = append(c.Removals, v.Number)
		} else if by > 1 {
			v.Weight *= by
			c.Edits = append(c.Edits, api.Edit{Number: v.Number, Person: v.Person})
		}
	}
	switch {
	case i.dryRun:
		return expected, nil
	case len(c.Edits) > 0 && !i.yes:
		return expected, fmt.Errorf("the file changes %d of the listed voters, so nobody was added; correct the file, or add --yes to confirm", len(c.Edits))
	}
	if err = e.CorrectVoters(showing(ctx, "Correcting the list", len(c.Edits)+len(c.Removals)), c); err == nil && len(c.Edits)+len(c.Removals) > 0 {
		note("Voters: %d changed, %d removed.", len(c.Edits), len(c.Removals))
	}
	if err == nil && file.Factor > 0 {
		err = e.SetScale(ctx, file.Factor)
	}
	return expected, err
}

// rescale fits a file's scaled shares to the listed weights, and returns what those must be multiplied by.
func rescale(ctx context.Context, e client.Election, file *roll.Roll, listed bool) (by uint64, err error) {
	if !listed {
		return 1, nil
	}
	known, err := e.Scale(ctx)
	if file.Factor == 0 { // an older board knows no factor
		if known > 1 {
			note("The listed weights are shares multiplied by %d. Those in this file are taken as they stand; add --scale if they are shares.", known)
		}
		return 1, nil
	}
	if err != nil {
		return 0, err
	}
	overview, err := e.Overview(ctx)
	if err == nil {
		err = match.Rescale(file, known, overview.Stage != election.Application)
	}
	if err == nil && file.Factor > 1 {
		note("To fit the listed voters, each weight is a share multiplied by %d.", file.Factor)
	}
	return file.Factor / max(known, 1), err
}

func scaleCommand() *cobra.Command {
	return new(organiser).on("scale LINK FACTOR", "Say what an offline registrar multiplied shares by, to be shown beside the result", func(ctx context.Context, e client.Election, args []string) (api.Overview, error) {
		factor, err := strconv.ParseUint(args[0], 10, 64)
		if err != nil {
			return api.Overview{}, usage("%q is not a whole number; give the factor that `credentials issue --scale` printed", args[0])
		}
		if err := e.SetScale(ctx, factor); err != nil {
			return api.Overview{}, err
		}
		return e.Overview(ctx)
	})
}
