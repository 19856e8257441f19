package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"narad/ballot"
	"narad/count"
	"narad/election"
	"narad/internal/files/blt"
	"narad/internal/files/electionfile"
	"narad/internal/printer"
)

// A recount is the part of a record's report that ballots in the clear can give.
type recount struct {
	Title         string             `json:"title"`
	RollWeight    uint64             `json:"roll_weight,omitempty"`
	Ballots       uint64             `json:"ballots"`
	Weight        uint64             `json:"weight"`
	TurnoutNeeded uint64             `json:"turnout_needed,omitempty"`
	Binding       bool               `json:"binding"`
	Questions     []election.Outcome `json:"questions"`
}

func countCommand() *cobra.Command {
	var asJSON bool
	var method string
	var roll uint64
	cmd := &cobra.Command{
		Use: "count ELECTION.toml BALLOTS.csv | FILE.blt", Short: "Count a file of ballots, with no encryption", Args: cobra.RangeArgs(1, 2),
		Long: "Count a file of ballots with no encryption, and print the result that simulate and verify\n" +
			"print for the same ballots. It recounts what `narad verify --export` saves, and reads the\n" +
			"BLT files of other counters. The election's min_ballots does not apply.",
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := checkCountable(cmd, args, method); err != nil {
				return err
			}
			var r *recount
			var err error
			if len(args) == 1 {
				r, err = countBLT(args[0], count.Method(strings.ToLower(method)))
			} else {
				r, err = countTable(cmd, args[0], args[1], roll)
			}
			if err != nil {
				return err
			}
			return r.print(asJSON)
		},
	}
	cmd.Flags().Uint64Var(&roll, "roll-weight", 0, "the total `weight` of all who could vote, for rules that are a share of the roll")
	cmd.Flags().StringVar(&method, "method", "scottish", "`method` by which to count a BLT file: scottish, meek or irv")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

func checkCountable(cmd *cobra.Command, args []string, method string) error {
	ends := func(extensions ...string) bool {
		return slices.ContainsFunc(args, func(arg string) bool { return slices.Contains(extensions, strings.ToLower(filepath.Ext(arg))) })
	}
	switch alone := len(args) == 1; {
	case alone && ends(".toml", ".csv", ".xlsx"):
		return usage("give both the election file and its ballots file; only a BLT file stands alone")
	case alone && cmd.Flags().Changed("roll-weight"):
		return usage("a BLT file has no rule that needs the roll; leave --roll-weight out")
	case !alone && ends(".blt"):
		return usage("a BLT file holds its own options and seats; give it alone, with --method")
	case !alone && cmd.Flags().Changed("method"):
		return usage("--method is for a BLT file; set method in the question of %s instead", args[0])
	case !slices.Contains([]count.Method{count.Scottish, count.Meek, count.IRV}, count.Method(strings.ToLower(method))):
		return usage("--method is %q; write scottish, meek or irv", method)
	}
	return nil
}

func countBLT(path string, method count.Method) (*recount, error) {
	f, err := readFile(path, blt.Parse)
	if err != nil {
		return nil, err
	}
	for _, text := range f.Notes {
		note("Note: %s", text)
	}
	d, figures, err := f.Election(method)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return &recount{Title: d.Title, Ballots: f.Ballots, Weight: f.Ballots, Binding: true, Questions: d.Decide(figures)}, nil
}

// checkRollWeight refuses a --roll-weight that no roll with these voters could have.
func checkRollWeight(cmd *cobra.Command, roll uint64, rows []electionfile.Row) error {
	_, weight := electionfile.Turnout(rows)
	switch {
	case !cmd.Flags().Changed("roll-weight"):
	case roll > ballot.MaxCapacity:
		return usage("--roll-weight is %d; no roll weighs more than %d", roll, uint64(ballot.MaxCapacity))
	case roll < max(weight, 1):
		return usage("--roll-weight is %d; give at least %d, since the roll includes all who voted", roll, max(weight, 1))
	}
	return nil
}

func countTable(cmd *cobra.Command, electionPath, ballotsPath string, roll uint64) (*recount, error) {
	d, err := readElection(electionPath)
	if err != nil {
		return nil, err
	}
	rows, err := readBallots(ballotsPath, d)
	if err != nil {
		return nil, err
	}
	if d.NeedsRoll() && !cmd.Flags().Changed("roll-weight") {
		return nil, usage("a rule in %s is a share of the roll; add --roll-weight with the number of voters on the roll, or their total weight", electionPath)
	}
	if err := checkRollWeight(cmd, roll, rows); err != nil {
		return nil, err
	}
	figures := election.Figures{RollWeight: roll}
	for _, row := range rows {
		figures.Add(d, row.Answers, row.Count*row.Weight)
	}
	r := &recount{Title: d.Title, RollWeight: roll, TurnoutNeeded: d.TurnoutNeeded(roll), Questions: d.Decide(figures)}
	r.Ballots, r.Weight = electionfile.Turnout(rows)
	r.Binding = r.Weight >= r.TurnoutNeeded
	return r, nil
}

func (r *recount) print(asJSON bool) error {
	if asJSON {
		return printJSON(r)
	}
	turnout := fmt.Sprint(r.Ballots)
	if r.Weight != r.Ballots {
		turnout += fmt.Sprintf(", weight %d", r.Weight)
	}
	if r.RollWeight != 0 {
		turnout += fmt.Sprintf(" of %d on the roll", r.RollWeight)
	}
	_, err := fmt.Printf("%s%s\nBallots:     %s\n%s", printer.Quorum(r.Weight, r.TurnoutNeeded), printer.Plain(r.Title), turnout, printer.Outcomes(r.Questions))
	return err
}
