package main

import (
	"fmt"
	"os"
	"runtime/debug"

	"github.com/spf13/cobra"

	"narad/election"
	"narad/internal/party/trusteeagent"
	"narad/internal/trial/simulate"
	"narad/trustee"
)

// simulationMemory is the heap at which a simulation starts to collect garbage
// harder. Its tables would otherwise let the heap double.
const simulationMemory = 320 << 20

func simulateCommand() *cobra.Command {
	s := &simulate.Simulation{Progress: progress, Mixing: trusteeagent.CheckingPhases(progress)}
	var asJSON bool
	var trustees, quorum int
	cmd := &cobra.Command{
		Use: "simulate ELECTION.toml BALLOTS.csv", Short: "Run a file of ballots through a whole election", Args: cobra.ExactArgs(2),
		Long: "Run a file of ballots through a real board, collector and trustees, with real keys and\n" +
			"proofs, and print the verified result. The election's dates, complaint period, sign-in\n" +
			"and registrar do not apply, and one ballot is enough unless the file sets min_ballots.\n" +
			"Its databases go in the folder for temporary files.",
		RunE: func(cmd *cobra.Command, args []string) error {
			d, files, err := readElectionFiles(args[0])
			if err != nil {
				return err
			}
			if err := setCommittee(cmd, d, trustees, quorum, s.Absent); err != nil {
				return err
			}
			s.Definition, s.Files = *d, files
			s.Rows, err = readBallots(args[1], d)
			if err != nil {
				return err
			}
			if err := checkRollWeight(cmd, s.RollWeight, s.Rows); err != nil {
				return err
			}
			if d.NeedsRoll() && s.RollWeight == 0 {
				note("Note: a rule is a share of the roll, and here everyone on the roll votes; --roll-weight adds voters who stay away.")
			}
			if s.Record != "" {
				if err := checkOutput(s.Record, args...); err != nil {
					return err
				}
			}
			if os.Getenv("GOMEMLIMIT") == "" {
				debug.SetMemoryLimit(simulationMemory + s.VoterMemory())
			}
			report, err := s.Run(cmd.Context())
			if err != nil {
				return err
			}
			return printReport(report, asJSON)
		},
	}
	cmd.Flags().StringVar(&s.Record, "record", "", "save the record in this `file`")
	cmd.Flags().IntVar(&trustees, "trustees", 0, "how many trustees share the key (default: the file's, or 1)")
	cmd.Flags().IntVar(&quorum, "quorum", 0, "how many trustees it takes to count (default: the file's, or the smallest majority)")
	cmd.Flags().IntVar(&s.Absent, "absent", 0, "how many trustees stay away from the count")
	cmd.Flags().Uint64Var(&s.RollWeight, "roll-weight", 0, "add voters who do not vote, up to this total `weight`")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

// setCommittee lets the flags override the file's trustees.
func setCommittee(cmd *cobra.Command, d *election.Definition, trustees, quorum, absent int) error {
	if cmd.Flags().Changed("trustees") {
		if trustees < 1 || trustees > trustee.MaxTrustees {
			return usage("--trustees is %d; give 1 to %d", trustees, trustee.MaxTrustees)
		}
		d.Trustees, d.Quorum = make([]string, trustees), 0
		for i := range d.Trustees {
			d.Trustees[i] = fmt.Sprintf("Trustee %d", i+1)
		}
	}
	names, _ := d.Committee()
	if cmd.Flags().Changed("quorum") {
		if err := trustee.CheckQuorum(quorum, len(names)); err != nil {
			return usageError{err}
		}
		d.Quorum = quorum
	}
	if absent < 0 || absent > len(names) {
		return usage("--absent is %d; give 0 to %d, the number of trustees", absent, len(names))
	}
	return nil
}
