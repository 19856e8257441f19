package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"narad/api"
	"narad/client"
	"narad/election"
	"narad/internal/files/mailmerge"
	"narad/internal/files/roll"
	"narad/internal/files/roll/match"
	"narad/internal/files/safefile"
	"narad/internal/locale"
	"narad/internal/party/registrar"
)

// issuer holds the flags of the commands that issue credentials.
type issuer struct {
	organiser
	list                                rollFlags
	keyFile, out                        string
	noLinks, dryRun, yes, removeMissing bool
}

func (i *issuer) command(cmd *cobra.Command) *cobra.Command {
	cmd.Args = cobra.ExactArgs(2)
	cmd.Flags().StringVar(&i.keyFile, "registrar", "", "issue offline with this key `file`, so that the board sees only public keys")
	return i.flags(cmd)
}

func (i *issuer) registrar(ctx context.Context, text string) (*registrar.Registrar, error) {
	link, err := parseLinkWithID(text)
	if err != nil {
		return nil, err
	}
	key, err := registrar.Load(i.keyFile)
	if err != nil {
		return nil, err
	}
	key.Progress = listProgress
	return key.Open(ctx, link)
}

func credentialsCommand() *cobra.Command {
	i := new(issuer)
	issue := i.command(&cobra.Command{
		Use: "issue LINK VOTERS", Short: "Put voters on the roll, and write their personal links as CSV",
		Long: "Put voters on the roll, and write their codes and personal links as CSV.\n\n" +
			"Run it again to add late voters or to get the file back: nobody gets two credentials.\n" +
			"A voter is the same if the ID matches or, where either has no ID, the address.\n" +
			"A new address, ID or weight needs --yes. Without it, a new name is only reported.\n" +
			"Links carry the election id, so before opening it only lists the voters.\n\n" +
			"If the board issues the credentials, its public page counts the codes that you get as seen\n" +
			"by an organiser. A voter who has voted has an empty code and link.",
		RunE: func(cmd *cobra.Command, args []string) error { return i.issue(cmd.Context(), args[0], args[1]) },
	})
	i.list.add(issue)
	issue.Flags().StringVarP(&i.out, "out", "o", "", "`file` to write, instead of standard output")
	issue.Flags().BoolVar(&i.noLinks, "no-links", false, "only list the voters, and leave their links to the board's mail")
	issue.Flags().BoolVar(&i.dryRun, "dry-run", false, "show who is new, changed and missing, and change nothing")
	issue.Flags().BoolVar(&i.yes, "yes", false, "confirm changes to listed voters, and additions by a registrar whose list is missing")
	issue.Flags().BoolVar(&i.removeMissing, "remove-missing", false, "before opening, take off the list those who are not in the file")
	replace := i.command(&cobra.Command{
		Use: "replace LINK VOTER", Short: "Revoke a voter's unused credential, and print a new link",
		Long: "Revoke a voter's unused credential, and print a new link.\n\nVOTER is their address, or id:ID; or name:NAME if they have neither.",
		RunE: func(cmd *cobra.Command, args []string) error {
			voter, err := i.revoke(cmd.Context(), args[0], parsePerson(args[1]), client.Election.ReplaceCredential, (*registrar.Registrar).Replace)
			if err == nil {
				fmt.Println(voter.Link)
				i.noteSeen(1)
			}
			return err
		},
	})
	withdraw := i.command(&cobra.Command{
		Use: "withdraw LINK VOTER", Short: "Revoke a voter's unused credential for good",
		Long: "Revoke a voter's unused credential for good. The log shows a replacement, by a key that nobody\n" +
			"holds, so the roll keeps its size and weight, and a quorum stays the same.\n\nVOTER is their address, or id:ID; or name:NAME if they have neither.",
		RunE: func(cmd *cobra.Command, args []string) error {
			voter, err := i.revoke(cmd.Context(), args[0], parsePerson(args[1]), client.Election.WithdrawCredential, (*registrar.Registrar).Withdraw)
			if err == nil {
				fmt.Printf("Withdrawn: %s\n", match.Describe(roll.Voter{Email: voter.Email, Name: voter.Name, ID: voter.ID}))
			}
			return err
		},
	})
	return group("credentials", "Issue, replace and withdraw voters' credentials", issue, replace, withdraw, scaleCommand(), seenCommand())
}

func seenCommand() *cobra.Command {
	o := new(organiser)
	cmd := &cobra.Command{Use: "seen LINK", Short: "List each time that an organiser was given voting codes", Args: cobra.ExactArgs(1)}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		e, err := o.election(args[0])
		if err != nil {
			return err
		}
		list, err := e.Disclosures(cmd.Context())
		if err != nil {
			return err
		}
		if o.json {
			return printJSON(list)
		}
		if len(list) == 0 {
			note("The board has no record of giving an organiser a code.")
		}
		overview, err := e.Overview(cmd.Context())
		if err != nil {
			return err
		}
		for _, d := range list {
			fmt.Printf("%s  %-5s  %7d  %s\n", locale.Instant(d.Time, overview.Definition.TimeZone), d.Way, d.Codes, d.Organiser)
		}
		return nil
	}
	cmd.Flags().BoolVar(&o.json, "json", false, "print JSON")
	return o.flags(cmd)
}

// noteSeen says what the public is told of codes that the board gave out.
func (i *issuer) noteSeen(codes int) {
	if i.keyFile == "" && codes > 0 {
		note("Codes that the public page counts as seen by an organiser, from this command: %d.", codes)
	}
}

func (i *issuer) issue(ctx context.Context, name, path string) error {
	if i.noLinks && (i.out != "" || i.keyFile != "") {
		return usage("--no-links writes nothing and leaves the links to the board; use it without --out and --registrar")
	}
	if i.removeMissing && i.keyFile != "" {
		return usage("an offline registrar's roll cannot shrink; leave out --remove-missing")
	}
	list, err := i.list.read(path)
	if err != nil {
		return err
	}
	if i.out != "" {
		if err := checkOutput(i.out, path, i.keyFile); err != nil {
			return err
		}
	}
	issue := i.issueOnBoard
	if i.keyFile != "" {
		issue = i.issueOffline
	}
	voters, added, err := issue(ctx, name, list)
	if err != nil {
		return err
	}
	if i.dryRun {
		note("Voters: %d to add, %d listed already. Nothing was changed.", added.New, added.Known)
		return nil
	}
	note("Voters: %d added, %d listed already.", added.New, added.Known)
	if i.noLinks {
		return nil
	}
	if voters == nil {
		note("Their links carry the election id, which opening fixes. Run this again after `narad election open`.")
		return nil
	}
	var codes, voted, withdrawn int
	for _, v := range voters {
		if v.Code != "" {
			codes++
		} else if v.Voted {
			voted++
		} else if v.Withdrawn {
			withdrawn++
		}
	}
	if i.noteSeen(codes); voted > 0 {
		note("Voters who have voted, and so have no code or link here: %d.", voted)
	}
	if withdrawn > 0 {
		note("Voters whose credential was withdrawn, and so have no code or link here: %d.", withdrawn)
	}
	write := func(w io.Writer) error { return mailmerge.Write(w, voters) }
	if i.out == "" {
		return write(os.Stdout)
	}
	return safefile.Stream(i.out, write)
}

// checkOutput refuses an output file that cannot be written, or is also an input.
func checkOutput(out string, inputs ...string) error {
	target, _ := os.Stat(out)
	for _, path := range inputs {
		if info, err := os.Stat(path); err == nil && target != nil && os.SameFile(info, target) {
			return usage("%s is an input, and would be overwritten; name another file", out)
		}
	}
	return safefile.Writable(out)
}

func (i *issuer) issueOffline(ctx context.Context, link string, list *roll.Roll) ([]api.Voter, api.Added, error) {
	r, err := i.registrar(ctx, link)
	if err != nil {
		return nil, api.Added{}, err
	}
	r.Confirmed, r.DryRun, r.Report = i.yes, i.dryRun, i.report
	if err := r.Rescale(list); err != nil {
		return nil, api.Added{}, err
	}
	if list.Factor > 1 {
		note("The weights are shares multiplied by %d. To show that beside the result, the organiser runs `narad credentials scale LINK %[1]d`.", list.Factor)
	}
	return r.Issue(ctx, list.Voters)
}

// issueOnBoard returns no voters before the election opens.
func (i *issuer) issueOnBoard(ctx context.Context, name string, file *roll.Roll) (voters []api.Voter, added api.Added, err error) {
	e, err := i.election(name)
	if err != nil {
		return nil, added, err
	}
	if added, err = i.correct(ctx, e, file); err != nil || i.dryRun {
		return nil, added, err
	}
	list := file.Voters
	people, asked := make([]api.Person, len(list)), make(map[string]bool, len(list))
	for n, v := range list {
		people[n], asked[v.Identity()] = api.Person{Email: v.Email, Name: v.Name, ID: v.ID, Weight: v.Weight, Language: v.Language, IDType: v.IDType}, true
	}
	if added, err = e.AddVoters(showing(ctx, "Listing the voters", len(people)), people); err != nil || i.noLinks {
		return nil, added, err
	}
	if overview, err := e.Overview(ctx); err != nil || overview.Stage == election.Application {
		return nil, added, err
	}
	voters, err = e.Codes(showing(ctx, "Fetching their codes", len(people)), people)
	if refusal, ok := errors.AsType[*api.Error](err); !ok || refusal.Status != http.StatusNotFound {
		return voters, added, err
	}
	for voter, err := range e.Voters(ctx) { // an older board gives all codes or none
		if err != nil {
			return nil, added, err
		}
		if asked[roll.Voter{Email: voter.Email, Name: voter.Name, ID: voter.ID}.Identity()] {
			voters = append(voters, voter)
		}
	}
	return voters, added, nil
}

func parsePerson(text string) api.Person {
	if id, ok := strings.CutPrefix(text, "id:"); ok {
		return api.Person{ID: id}
	}
	if name, ok := strings.CutPrefix(text, "name:"); ok {
		return api.Person{Name: name}
	}
	return api.Person{Email: text}
}

// revoke replaces or withdraws a credential, on the board or offline.
func (i *issuer) revoke(ctx context.Context, name string, who api.Person,
	onBoard func(client.Election, context.Context, api.Person) (api.Voter, error),
	offline func(*registrar.Registrar, context.Context, roll.Voter) (api.Voter, error),
) (api.Voter, error) {
	if i.keyFile != "" {
		r, err := i.registrar(ctx, name)
		if err != nil {
			return api.Voter{}, err
		}
		return offline(r, ctx, roll.Voter{Email: who.Email, Name: who.Name, ID: who.ID})
	}
	e, err := i.election(name)
	if err != nil {
		return api.Voter{}, err
	}
	return onBoard(e, ctx, who)
}

func registrarCommand() *cobra.Command {
	return group("registrar", "Issue credentials away from the board", &cobra.Command{
		Use: "init KEYFILE", Short: "Make a registrar's key, and print its line for the election file", Args: cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			key, err := registrar.Create(args[0])
			if err != nil {
				return err
			}
			note("Saved the key in %s. Every credential follows from it: keep it secret, and delete it after the close, with the .issued files beside it.", args[0])
			note("Put this line at the top of the election file:")
			fmt.Printf("registrar = %q\n", key.Public())
			return nil
		},
	})
}

var errNoID = errors.New("the link has no election id, so the board's word could not be checked; give the whole link, with the part from # on, in quotes")

func parseLinkWithID(text string) (api.Link, error) {
	link, err := parseLink(text)
	if err == nil && link.ID == (election.Hash{}) {
		err = usageError{errNoID}
	}
	return link, err
}
