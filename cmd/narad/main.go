// Narad runs secret-ballot elections whose result anyone can verify.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	started := false
	root := newRoot()
	walk(root, func(cmd *cobra.Command) {
		explainArguments(cmd)
		if run := cmd.RunE; run != nil {
			cmd.RunE = func(cmd *cobra.Command, args []string) error {
				started = true
				return run(cmd, args)
			}
		}
	})
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return
	}
	fmt.Fprintf(os.Stderr, "narad: %v\n", err)
	if _, misused := errors.AsType[usageError](err); misused || !started {
		fmt.Fprintf(os.Stderr, "Usage: %s\nRun `%s --help` for more.\n", cmd.UseLine(), cmd.CommandPath())
		os.Exit(2)
	}
	os.Exit(1)
}

func newRoot() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := group("narad", "Secret-ballot elections whose result anyone can verify")
	root.Long = "Secret-ballot elections whose result anyone can verify.\n\n" +
		"`narad demo` shows a sample election. `narad serve` starts the board, the server on which\n" +
		"a whole election can be run from a browser. The other commands do each party's part from a\n" +
		"terminal. LINK is an election's link: put it in quotes, since it may hold # and &."
	root.SilenceErrors, root.SilenceUsage = true, true
	// A group's own usage line already says COMMAND.
	root.SetUsageTemplate(strings.Replace(root.UsageTemplate(), "\n  {{.CommandPath}} [command]{{end}}", "{{end}}", 1))
	section := func(title string, commands ...*cobra.Command) {
		root.AddGroup(&cobra.Group{ID: title, Title: title + ":"})
		for _, cmd := range commands {
			cmd.GroupID = title
			root.AddCommand(cmd)
		}
	}
	section("Try it", demoCommand(), simulateCommand(), benchCommand())
	section("Organise", electionCommand(), rollCommand(), credentialsCommand(), mailCommand(), registrarCommand(), paramsCommand())
	section("Vote", voteCommand(), lookupCommand(), auditCommand())
	section("Count and check", trusteeCommand(), verifyCommand(), countCommand(), recordCommand(), monitorCommand())
	section("Operate", serveCommand(), collectorCommand(), accountCommand(), tokenCommand(), solanaCommand(), versionCommand())
	section("Back up and recover", backupCommand(), restoreCommand(), holdCommand(), resumeCommand())
	return root
}

func walk(cmd *cobra.Command, visit func(*cobra.Command)) {
	visit(cmd)
	for _, child := range cmd.Commands() {
		walk(child, visit)
	}
}

// explainArguments makes a wrong number of arguments say which ones are wanted. It
// never repeats them, since they may be secret.
func explainArguments(cmd *cobra.Command) {
	check := cmd.Args
	if check == nil {
		return
	}
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		if check(cmd, args) == nil {
			return nil
		}
		if _, wanted, ok := strings.Cut(cmd.Use, " "); ok {
			return usage("wrong number of arguments; give %s, with quotes around any that holds spaces", wanted)
		}
		return usage("this command takes no arguments")
	}
}

// A usageError is a mistake in the command line. It exits with 2.
type usageError struct{ error }

func usage(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// group returns a command that only holds others.
func group(name, short string, children ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{Use: name + " COMMAND", Short: short, Args: cobra.ArbitraryArgs, DisableFlagsInUseLine: true, SuggestionsMinimumDistance: 2}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			cmd.SetOut(os.Stderr)
			return errors.Join(cmd.Help(), usage("name a command"))
		}
		if similar := cmd.SuggestionsFor(args[0]); len(similar) > 0 {
			return usage("there is no such command; did you mean %q?", similar[0])
		}
		return usage("there is no such command")
	}
	cmd.AddCommand(children...)
	return cmd
}
