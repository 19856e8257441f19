package main

import (
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"narad/api"
	"narad/client"
	"narad/internal/locale"
)

// mailAction makes a command that acts on an election's mail, and prints its state.
func mailAction(use, short string, args cobra.PositionalArgs, act func(context.Context, client.Election, []string) (api.Mail, error)) *cobra.Command {
	o := new(organiser)
	cmd := o.flags(&cobra.Command{Use: use, Short: short, Args: args, RunE: func(cmd *cobra.Command, args []string) error {
		e, err := o.election(args[0])
		if err != nil {
			return err
		}
		state, err := act(cmd.Context(), e, args[1:])
		if err != nil {
			return err
		}
		if o.json {
			return printJSON(state)
		}
		zone := ""
		if len(state.Settings.Reminders) > 0 {
			overview, err := e.Overview(cmd.Context())
			if err != nil {
				return err
			}
			zone = overview.Definition.TimeZone
		}
		printMail(state, zone)
		return nil
	}})
	cmd.Flags().BoolVar(&o.json, "json", false, "print JSON")
	return cmd
}

func printMail(m api.Mail, zone string) {
	if !m.Enabled {
		fmt.Println("This server has no mail set up, so it sends nothing; whoever runs it can add that with `narad serve --smtp`.")
	}
	fmt.Printf("Messages: %d sent, %d waiting, %d failed\n", m.Sent, m.Queued, m.Failed)
	if m.Outage != "" {
		fmt.Println("Held up:", m.Outage)
	}
	if m.Late != "" {
		fmt.Println("Warning:", m.Late)
	}
	word := map[bool]string{true: "yes", false: "no"}
	fmt.Printf("Invitations started: %s\nHeld until the start time: %s\nResult by mail: %s\n", word[m.Started], word[m.Settings.AtStart], word[m.Settings.Result])
	if m.Settings.Contact != "" {
		fmt.Printf("Contact: %q\n", m.Settings.Contact)
	}
	for _, t := range m.Settings.Reminders {
		fmt.Println("Reminder:", locale.Instant(t, zone))
	}
	for i, t := range m.Trustees {
		fmt.Printf("Trustee %d: %q at %q", i+1, t.Name, t.Email)
		if t.State != "" {
			fmt.Printf(", %q is %s. %s", t.Subject, t.State, t.Detail)
		}
		fmt.Println()
	}
}

func wordedAction(use, short string, act func(client.Election, context.Context, api.MailWording) (api.Mail, error)) *cobra.Command {
	var w api.MailWording
	cmd := mailAction(use, short, cobra.ExactArgs(1), func(ctx context.Context, e client.Election, _ []string) (api.Mail, error) { return act(e, ctx, w) })
	cmd.Flags().StringVar(&w.Language, "language", "en", "`code` of the mail's language: en, de, es, fr or hi")
	cmd.Flags().StringVar(&w.Message, "message", "", "your own `text` in the invitation")
	return cmd
}

func mailSetCommand() (cmd *cobra.Command) {
	var given api.MailSettings
	var reminders []string
	cmd = mailAction("set LINK", "Set the contact, and what is mailed when; the rest stays as it is", cobra.ExactArgs(1),
		func(ctx context.Context, e client.Election, _ []string) (api.Mail, error) {
			state, err := e.Mail(ctx)
			if err != nil {
				return state, err
			}
			s, changed := state.Settings, cmd.Flags().Changed
			if changed("contact") {
				s.Contact = given.Contact
			}
			if changed("at-start") {
				s.AtStart = given.AtStart
			}
			if changed("result") {
				s.Result = given.Result
			}
			if changed("remind") {
				s.Reminders = make([]time.Time, len(reminders))
			}
			for i, text := range reminders {
				if s.Reminders[i], err = time.Parse(time.RFC3339, text); err != nil {
					return state, fmt.Errorf("--remind %q is not a time; write one such as 2030-06-01T09:00:00+02:00", text)
				}
			}
			return e.SetMail(ctx, s)
		})
	cmd.Flags().StringVar(&given.Contact, "contact", "", "`address` for questions")
	cmd.Flags().BoolVar(&given.AtStart, "at-start", false, "hold invitations until the start time")
	cmd.Flags().BoolVar(&given.Result, "result", false, "tell voters when the result is published")
	cmd.Flags().StringSliceVar(&reminders, "remind", nil, "`times` of reminders in RFC 3339, or '' for none")
	return cmd
}

func mailCommand() *cobra.Command {
	return group("mail", "Have the server write to voters and trustees",
		mailAction("status LINK", "Show the settings, and what has been sent", cobra.ExactArgs(1),
			func(ctx context.Context, e client.Election, _ []string) (api.Mail, error) { return e.Mail(ctx) }),
		mailSetCommand(),
		mailAction("trustees LINK ADDRESS...", "Give each trustee's address in order, or '' for none, to mail them their turns", cobra.MinimumNArgs(2),
			func(ctx context.Context, e client.Election, addresses []string) (api.Mail, error) {
				return e.AddressTrustees(ctx, addresses)
			}),
		wordedAction("test LINK", "Send a specimen of the invitation to your own address", client.Election.TestMail),
		wordedAction("invite LINK", "Mail every voter their link, once", client.Election.Invite),
		mailAction("remind LINK", "Remind those who have not voted", cobra.ExactArgs(1),
			func(ctx context.Context, e client.Election, _ []string) (api.Mail, error) { return e.Remind(ctx) }))
}
