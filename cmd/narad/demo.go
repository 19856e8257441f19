package main

import (
	"errors"
	"log/slog"
	"os"
	"time"

	"github.com/spf13/cobra"

	"narad/internal/server"
	"narad/internal/trial/demo"
	"narad/internal/trial/rehearsal"
)

func demoCommand() *cobra.Command {
	config := server.Config{Rehearsals: new(rehearsal.Hall)}
	cmd := &cobra.Command{
		Use: "demo", Short: "Serve an open sample election, and print a link for each party", Args: cobra.NoArgs,
		Long: "Serve an open sample election, and print links for its organiser, a few voters and a trustee.\n" +
			"It keeps nothing when it stops.",
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if config.Data, err = os.MkdirTemp("", "narad-demo-"); err != nil {
				return err
			}
			defer func() { err = errors.Join(err, os.RemoveAll(config.Data)) }()
			config.Log = slog.New(slog.NewTextHandler(os.Stderr, nil))
			config.Solana.CheckpointEvery = 5 * time.Second
			running, err := server.StartBoard(cmd.Context(), config)
			if err != nil {
				return err
			}
			if err := demo.Open(cmd.Context(), running, config.Data, os.Stdout); err != nil {
				return errors.Join(err, running.Close())
			}
			note("\nPress Ctrl-C to stop. The demo keeps nothing.")
			return running.Wait(cmd.Context())
		},
	}
	cmd.Flags().StringVar(&config.Listen, "listen", defaultListen, "`address` to listen on")
	outboxFlags(cmd, &config.Solana)
	// A board's Solana variables must not make a demo spend from its wallet.
	return fromEnvironment(cmd, "listen")
}
