package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"

	"github.com/spf13/cobra"

	"narad/internal/board/mail"
	"narad/internal/board/signin"
	"narad/internal/server"
	"narad/internal/solana/outbox"
	"narad/internal/trial/rehearsal"
)

const (
	defaultListen        = "127.0.0.1:8080"
	defaultData          = "narad-data"
	defaultCollectorData = "narad-collector"
)

func serverCommand(cmd *cobra.Command, config *server.Config, start func(context.Context, server.Config) (*server.Server, error)) *cobra.Command {
	cmd.Args = cobra.NoArgs
	operatingFlags(cmd, config)
	newLog := logFlags(cmd)
	bodyMiB := cmd.Flags().Uint32("body-memory", server.DefaultBodyMemory>>20, "most `MiB` of request bodies to hold at once")
	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		if config.Log, err = newLog(); err != nil {
			return err
		}
		if config.BodyMemory = int64(*bodyMiB) << 20; config.BodyMemory < server.MinBodyMemory {
			return usage("--body-memory must be at least %d, to leave room for the largest request", server.MinBodyMemory>>20)
		}
		if config.RequestRate < 0 {
			return usage("--request-rate cannot be negative; give 0 for no limit")
		}
		running, err := start(cmd.Context(), *config)
		if err != nil {
			return err
		}
		fmt.Println("Listening on", running.URL)
		if running.MetricsURL != "" {
			fmt.Println("Metrics at", running.MetricsURL)
		}
		if running.Accounts != nil {
			path, err := running.Accounts.FirstLink(context.WithoutCancel(cmd.Context())) // a signal just now is no failure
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

func operatingFlags(cmd *cobra.Command, config *server.Config) {
	cmd.Flags().StringVar(&config.TLSCert, "tls-cert", "", "PEM `file` of the certificate chain, read again when it changes")
	cmd.Flags().StringVar(&config.TLSKey, "tls-key", "", "PEM `file` of the certificate's key")
	cmd.Flags().StringSliceVar(&config.TrustedProxies, "trusted-proxy", nil, "`networks` of proxies whose X-Forwarded-For is believed, such as 127.0.0.1,10.0.0.0/8")
	cmd.Flags().IntVar(&config.RequestRate, "request-rate", server.DefaultRequestRate, "most `requests` a second from one address, or 0 for no limit")
	cmd.Flags().StringVar(&config.MetricsListen, "metrics-listen", "", "private `address` at which to serve Prometheus metrics")
	cmd.Flags().DurationVar(&config.Drain, "drain", 0, "`time` to go on serving at shutdown after /readyz starts to fail, such as 10s")
}

// logFlags returns what makes the log, once the flags are parsed.
func logFlags(cmd *cobra.Command) func() (*slog.Logger, error) {
	format := cmd.Flags().String("log-format", "text", "`format` of the log: text or json")
	name := cmd.Flags().String("log-level", "info", "lowest `level` to log: debug, info, warn or error")
	return func() (*slog.Logger, error) {
		var level slog.Level
		if level.UnmarshalText([]byte(*name)) != nil {
			return nil, usage("--log-level must be debug, info, warn or error")
		}
		switch options := (&slog.HandlerOptions{Level: level}); *format {
		case "text":
			return slog.New(slog.NewTextHandler(os.Stderr, options)), nil
		case "json":
			return slog.New(slog.NewJSONHandler(os.Stderr, options)), nil
		default:
			return nil, usage("--log-format must be text or json")
		}
	}
}

func serveCommand() *cobra.Command {
	config := server.Config{Rehearsals: new(rehearsal.Hall)}
	cmd := &cobra.Command{
		Use: "serve", Short: "Run the server: the board, and a collector unless one is named",
		Long: "Run the board, which serves the pages and the API. A new one prints a link that creates the\n" +
			"first account. It also runs the collector, which holds the ballots' secret envelopes, unless\n" +
			"--collector names one that somebody else runs.\n\n" +
			"For voters on other machines, give --url, and either --listen with --tls-cert and --tls-key,\n" +
			"or --trusted-proxy. Give secrets as the variables below, or name a file that holds one in\n" +
			"the variable with _FILE added, such as NARAD_SMTP_FILE.",
	}
	cmd.Flags().StringVar(&config.Listen, "listen", defaultListen, "`address` to listen on")
	storageFlags(cmd, &config, defaultData)
	cmd.Flags().StringVar(&config.URL, "url", "", "public `address` of the board, for links")
	cmd.Flags().StringVar(&config.Collector, "collector", "", "`URL` of a collector that runs apart")
	cmd.Flags().StringVar(&config.CollectorToken, "collector-token", "", "that collector's `token`")
	mailFlags(cmd, &config.Mail)
	outboxFlags(cmd, &config.Solana)
	providers := cmd.Flags().StringArray("sign-in", nil, "a `provider` to sign in with, as name=NAME,issuer=URL,client-id=ID,secret-file=FILE; repeat it, or separate several with ;")
	return serverCommand(cmd, &config, func(ctx context.Context, config server.Config) (_ *server.Server, err error) {
		if config.SignIn, err = signin.ParseConfigs(*providers); err != nil {
			return nil, usage("--sign-in: %v", err)
		}
		return server.StartBoard(ctx, config)
	})
}

func collectorCommand() *cobra.Command {
	var config server.Config
	cmd := &cobra.Command{
		Use: "serve", Short: "Run a collector apart from its board",
		Long: "Run a collector apart from its board. Unless it is given a token, it makes one in\n" +
			server.CollectorTokenFile + " in its data folder. The board needs that token.",
	}
	cmd.Flags().StringVar(&config.Listen, "listen", "127.0.0.1:8081", "`address` to listen on")
	storageFlags(cmd, &config, defaultCollectorData)
	cmd.Flags().StringVar(&config.CollectorToken, "collector-token", "", "`token` to ask of the board")
	return group("collector", "Run or rebuild a collector", serverCommand(cmd, &config, server.StartCollector), rebuildCommand())
}

func outboxFlags(cmd *cobra.Command, config *outbox.Config) {
	cmd.Flags().StringVar(&config.URL, "solana", "", "`URL` of a Solana node, for the elections that ask to be recorded there")
	cmd.Flags().StringVar(&config.Keypair, "solana-keypair", "", "keypair `file` of the wallet that signs and pays")
	cmd.Flags().StringVar(&config.Program, "solana-program", "", "`address` of Narad's program on that cluster")
	cmd.Flags().StringVar(&config.Explorer, "solana-explorer", "", "`template` of a link to a transaction, with {signature} in it")
	spendingFlags(cmd, config)
}

func mailFlags(cmd *cobra.Command, config *mail.Config) {
	cmd.Flags().StringVar(&config.SMTP, "smtp", "", "`URL` of a mail server: smtps://USER:PASSWORD@HOST, or smtp://... for STARTTLS")
	cmd.Flags().StringVar(&config.From, "mail-from", "", "`address` that mail comes from")
	cmd.Flags().IntVar(&config.PerMinute, "mail-per-minute", mail.DefaultPerMinute, "most `messages` to send in a minute")
	cmd.Flags().IntVar(&config.PerDay, "mail-per-day", 0, "most `messages` to send in 24 hours; by default Gmail's or Microsoft 365's limit, and otherwise none")
	cmd.Flags().StringVar(&config.OAuth.ClientID, "smtp-client-id", "", "OAuth client `id` with which to sign in to the mail server, in place of a password")
	cmd.Flags().StringVar(&config.OAuth.ClientSecret, "smtp-client-secret", "", "that client's `secret`")
	cmd.Flags().StringVar(&config.OAuth.RefreshToken, "smtp-refresh-token", "", "the mailbox's refresh `token`; Microsoft 365 needs none")
	cmd.Flags().StringVar(&config.OAuth.TokenURL, "smtp-token-url", "", "`URL` that gives tokens; Gmail's is known")
}

func storageFlags(cmd *cobra.Command, config *server.Config, data string) {
	cmd.Flags().StringVar(&config.Data, "data", data, "`folder` of the SQLite files and the collector's keys")
	cmd.Flags().StringVar(&config.Database, "database", "", "postgres:// `URL` of a database, in place of SQLite files in the data folder")
}
