package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"

	"github.com/spf13/cobra"

	"narad/internal/mail"
	"narad/internal/server"
	"narad/internal/solana/outbox"
)

const (
	defaultListen = "127.0.0.1:8080"
	defaultData   = "narad-data"
)

func serverCommand(cmd *cobra.Command, config *server.Config, start func(context.Context, server.Config) (*server.Server, error)) *cobra.Command {
	cmd.Args = cobra.NoArgs
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		config.Log = slog.New(slog.NewTextHandler(os.Stderr, nil))
		running, err := start(cmd.Context(), *config)
		if err != nil {
			return err
		}
		fmt.Println("Listening on", running.URL)
		if running.Accounts != nil {
			path, err := running.Accounts.FirstLink(cmd.Context())
			if err != nil {
				return errors.Join(err, running.Close())
			}
			if path != "" {
				fmt.Println("Create the first account with this one-time link:", running.URL+path)
			}
		}
		return running.Wait(cmd.Context())
	}
	return fromEnvironment(cmd)
}

func serveCommand() *cobra.Command {
	var config server.Config
	cmd := &cobra.Command{Use: "serve", Short: "Run the board, and the collector unless one is named"}
	cmd.Flags().StringVar(&config.Listen, "listen", defaultListen, "`address` to listen on")
	cmd.Flags().StringVar(&config.Data, "data", defaultData, "`folder` for the databases and the collector's keys")
	databaseFlag(cmd, &config)
	cmd.Flags().StringVar(&config.URL, "url", "", "public `address` of the board, for links")
	cmd.Flags().StringVar(&config.Collector, "collector", "", "`URL` of a collector that runs apart")
	cmd.Flags().StringVar(&config.CollectorToken, "collector-token", "", "that collector's `token`")
	mailFlags(cmd, &config.Mail)
	outboxFlags(cmd, &config.Solana)
	return serverCommand(cmd, &config, server.StartBoard)
}

func collectorCommand() *cobra.Command {
	var config server.Config
	cmd := &cobra.Command{
		Use: "serve", Short: "Run a collector apart from its board",
		Long: "Run a collector apart from its board. Unless it is given a token, it makes one in\n" +
			server.CollectorTokenFile + " in its data folder. The board needs that token.",
	}
	cmd.Flags().StringVar(&config.Listen, "listen", "127.0.0.1:8081", "`address` to listen on")
	cmd.Flags().StringVar(&config.Data, "data", "narad-collector", "`folder` for the database and the keys")
	databaseFlag(cmd, &config)
	cmd.Flags().StringVar(&config.CollectorToken, "collector-token", "", "`token` to ask of the board")
	return group("collector", "Run a collector", serverCommand(cmd, &config, server.StartCollector))
}

func outboxFlags(cmd *cobra.Command, config *outbox.Config) {
	cmd.Flags().StringVar(&config.URL, "solana", "", "`URL` of a Solana node, for the elections that ask to be recorded there")
	cmd.Flags().StringVar(&config.Keypair, "solana-keypair", "", "keypair `file` of the wallet that signs and pays")
	cmd.Flags().StringVar(&config.Program, "solana-program", "", "`address` of Narad's program on that cluster")
	cmd.Flags().StringVar(&config.Explorer, "solana-explorer", "", "`template` of a link to a transaction, with {signature} in it")
}

func mailFlags(cmd *cobra.Command, config *mail.Config) {
	cmd.Flags().StringVar(&config.SMTP, "smtp", "", "`URL` of a mail server: smtps://USER:PASSWORD@HOST, or smtp://... for STARTTLS")
	cmd.Flags().StringVar(&config.From, "mail-from", "", "`address` that mail comes from")
	cmd.Flags().IntVar(&config.PerMinute, "mail-per-minute", mail.DefaultPerMinute, "most messages to send in a minute")
}

func databaseFlag(cmd *cobra.Command, config *server.Config) {
	cmd.Flags().StringVar(&config.Database, "database", "", "postgres:// `URL` of a database, in place of SQLite files in the data folder")
}
