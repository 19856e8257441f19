package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"

	"github.com/spf13/cobra"

	"narad/client"
	"narad/election"
	"narad/internal/files/safefile"
	"narad/internal/party/trusteeagent"
	"narad/internal/solana"
	"narad/internal/solana/compare"
	"narad/record"
)

type verifyFlags struct {
	json                 bool
	id, node, link, code string
	export               string
	receipts, partials   []string
}

func verifyCommand() *cobra.Command {
	var f verifyFlags
	cmd := &cobra.Command{
		Use: "verify FILE|URL", Short: "Check an election's whole record, and print the result", RunE: f.run,
		Long: "Check every rule and every public proof in an election's record, and print the result.\n" +
			"It needs no secret and trusts no server. The election may still be in progress.\n" +
			"URL is the election's link, or the address of a .narad file.\n\n" +
			"Given your personal link, as URL or with --link, it lists the ballots of your voting code,\n" +
			"and refuses a receipt for anyone else's. The code never leaves this computer.\n\n" +
			"If the board withholds the result, --partial proves it from the trustees' saved files.\n\n" +
			"If the election is recorded on Solana, --solana compares the record with the chain, and\n" +
			"names any ballot that was inserted, dropped or changed.",
		Args: func(cmd *cobra.Command, args []string) error {
			if len(f.partials) > 0 && len(args) > 1 {
				return nil
			}
			return cobra.ExactArgs(1)(cmd, args)
		},
	}
	cmd.Flags().BoolVar(&f.json, "json", false, "print JSON")
	cmd.Flags().StringVar(&f.id, "id", "", "the election `id` or election code that the record must have")
	cmd.Flags().StringArrayVar(&f.receipts, "receipt", nil, "check that the ballot on this receipt `file` is in the record")
	cmd.Flags().StringVar(&f.link, "link", "", "check the ballots of this personal `link`")
	cmd.Flags().StringVar(&f.code, "code", "", "check the ballots of this voting `code`")
	cmd.Flags().StringArrayVar(&f.partials, "partial", nil, "prove the result with the trustees' partial decryptions in these `files`")
	cmd.Flags().StringVar(&f.export, "export", "", "save the opened rankings and write-ins in this `folder`, as CSV and BLT")
	cmd.Flags().StringVar(&f.node, "solana", "", "compare the record with the chain on the Solana node at this `URL`")
	return fromEnvironment(cmd, "link")
}

func (f *verifyFlags) expected(cmd *cobra.Command) (x *expected, err error) {
	x = &expected{record.Options{Progress: progress("Verifying"), Mixing: trusteeagent.CheckingPhases(progress)}}
	if cmd.Flags().Changed("id") {
		if err := x.election("--id", f.id); err != nil {
			return nil, err
		}
	}
	if cmd.Flags().Changed("code") {
		if err := x.voter("--code takes a voting code, and --id an election code", f.code); err != nil {
			return nil, err
		}
	}
	if cmd.Flags().Changed("link") {
		if _, personal, err := x.link(f.link); err != nil {
			return nil, err
		} else if !personal && x.Credential == nil {
			return nil, usage("--link: the link has no voting code; give the whole personal link from your invitation, in quotes")
		}
	}
	x.Receipts, err = readFiles("--receipt", f.receipts, election.ParseReceiptFile)
	return x, err
}

func (f *verifyFlags) run(cmd *cobra.Command, args []string) error {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(25) // the default would double what each voter takes
	}
	x, err := f.expected(cmd)
	if err != nil {
		return err
	}
	cluster, err := comparedNode(cmd, f.node)
	if err != nil {
		return err
	}
	source, more := splitSource(args)
	partials, err := readFiles("--partial", append(f.partials, more...), record.ParsePartialFile)
	if err != nil {
		return err
	}
	body, err := x.open(cmd.Context(), source)
	if err != nil {
		return err
	}
	defer body.Close()
	report, err := verifyRecord(cmd.Context(), body, x.Options, cluster)
	if err != nil {
		return verifyFailed("the record does NOT verify", err, f.json)
	}
	if len(partials) > 0 {
		if report, err = report.Combine(partials...); err != nil {
			return verifyFailed("the record is sound in itself, but the partial decryptions do NOT prove a result", err, f.json)
		}
	}
	if report.Credential != nil && !report.Credential.OnRoll {
		return verifyFailed("the record is sound in itself", &election.Rejection{Rule: "credential",
			Reason: "your voting code is NOT on its roll; check that the code is for this election and that the record is the latest, then tell the trustees"}, f.json)
	}
	if err := printReport(report, f.json); err != nil || !cmd.Flags().Changed("export") {
		return err
	}
	return exportOpened(report, cmp.Or(f.export, "."))
}

// comparedNode returns the node that --solana names, or nil without that flag.
func comparedNode(cmd *cobra.Command, address string) (*solana.Cluster, error) {
	if !cmd.Flags().Changed("solana") {
		return nil, nil
	}
	cluster, err := solana.NewCluster(address)
	if err != nil {
		return nil, usage("--solana: %v", err)
	}
	return cluster, nil
}

// verifyRecord verifies a record, and compares it with the chain if there is a node.
func verifyRecord(ctx context.Context, body io.Reader, opts record.Options, cluster *solana.Cluster) (*record.Report, error) {
	if cluster == nil {
		return record.Verify(ctx, body, opts)
	}
	verified, err := compare.Verify(ctx, body, opts)
	if err != nil {
		return nil, err
	}
	note("Reading the election's history from Solana.")
	return verified.Compare(ctx, cluster)
}

func verifyFailed(verdict string, err error, asJSON bool) error {
	rejection, broken := errors.AsType[*election.Rejection](err)
	if !broken {
		return err
	}
	if asJSON {
		failure := map[string]any{"error": rejection.Reason, "rule": rejection.Rule}
		if at, ok := errors.AsType[*record.Failure](err); ok {
			failure["entry"] = at.Index
		}
		if mismatch, ok := errors.AsType[*compare.Mismatch](err); ok {
			failure["findings"] = mismatch.Findings
		}
		err = errors.Join(err, printJSON(failure))
	}
	if _, ok := errors.AsType[*compare.Undecided](err); ok {
		return fmt.Errorf("the record is sound in itself, but could NOT be checked against the chain: %w", err)
	}
	return fmt.Errorf("%s: %w", verdict, err)
}

func recordCommand() *cobra.Command {
	var out string
	cmd := &cobra.Command{
		Use: "record LINK", Short: "Download an election's record", Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			link, err := parseLink(args[0])
			if err != nil {
				return err
			}
			body, err := client.Open(link).Record(cmd.Context())
			if err != nil {
				return err
			}
			defer body.Close()
			download := func(w io.Writer) error {
				_, err := io.Copy(w, body)
				return err
			}
			if out == "-" {
				return download(os.Stdout)
			}
			out = cmp.Or(out, link.Reference+".narad")
			if err := safefile.Writable(out); err != nil {
				return err
			}
			if err := safefile.Publish(out, download); err != nil {
				return err
			}
			note("Saved %s. Check it with `narad verify`.", out)
			return nil
		},
	}
	cmd.Flags().StringVarP(&out, "out", "o", "", "`file` to write, or - for standard output (default REFERENCE.narad)")
	return cmd
}
