package people

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"golang.org/x/text/cases"
	"golang.org/x/text/language"
	"golang.org/x/text/unicode/norm"

	"narad/api"
	"narad/internal/files/roll"
	"narad/internal/store/database"
	"narad/internal/transport/httpapi"
)

// maxNumber is above every voter's number, and within the database's integers.
const maxNumber = 1 << 62

// VotersPerPage is the most voters in one answer.
const VotersPerPage = 5000

// Voters returns up to limit listed voters, from the one after a number on.
func (l *List) Voters(ctx context.Context, after uint64, limit int) ([]api.Voter, error) {
	return l.page(ctx, after, limit)
}

func (s source) page(ctx context.Context, after uint64, limit int) ([]api.Voter, error) {
	return s.read(ctx, selectVoters+`p.number > $2 ORDER BY p.number LIMIT $3`, min(after, maxNumber), min(limit, VotersPerPage))
}

var errNoVoter = httpapi.NotFound("nobody like that is on the list; give the voter's address, or else their id, or else their name, as it was listed")

// Voter finds a listed voter.
func (l *List) Voter(ctx context.Context, who api.Person) (api.Voter, error) {
	v, _ := checkPerson(who)
	found, _, err := identify(ctx, l.db.Querier, l.reference, v, 0)
	if err != nil || found.number == 0 {
		return api.Voter{}, cmp.Or(err, errNoVoter)
	}
	return l.VoterByNumber(ctx, found.number)
}

// Find is Voter for up to VotersPerPage people. It returns them in the list's order, once each.
func (l *List) Find(ctx context.Context, people []api.Person) ([]api.Voter, error) {
	if len(people) > VotersPerPage {
		return nil, httpapi.Invalid("that is %d people; ask for at most %d at a time", len(people), VotersPerPage)
	}
	given := make([]roll.Voter, len(people))
	for i, who := range people {
		given[i], _ = checkPerson(who)
	}
	found, err := lookUp(ctx, l.db.Querier, l.reference, given)
	if err != nil {
		return nil, err
	}
	numbered := make([]api.Voter, len(given))
	for i, v := range given {
		listed, err := pick(v, found[i].candidates)
		if err != nil || listed.number == 0 {
			return nil, cmp.Or(err, httpapi.Invalid("voter %d: %v", i+1, errNoVoter))
		}
		numbered[i].Number = listed.number
	}
	slices.SortFunc(numbered, func(a, b api.Voter) int { return cmp.Compare(a.Number, b.Number) })
	voters := []api.Voter{}
	for first, last := range runs(slices.Compact(numbered)) {
		run, err := scan(ctx, l.db.Querier, api.Link{}, selectVoters+`p.number BETWEEN $2 AND $3 ORDER BY p.number`, l.reference, first, last)
		if err != nil || uint64(len(run)) != last-first+1 {
			return nil, cmp.Or(err, errNotListed)
		}
		voters = append(voters, run...)
	}
	return voters, nil
}

var errNotListed = httpapi.NotFound("that voter is not on the list")

// VoterByNumber returns a listed voter.
func (l *List) VoterByNumber(ctx context.Context, number uint64) (api.Voter, error) {
	voters, err := l.read(ctx, selectVoters+`p.number = $2`, min(number, maxNumber))
	if err != nil || len(voters) == 0 {
		return api.Voter{}, cmp.Or(err, errNotListed)
	}
	return voters[0], nil
}

// A Search selects a page of the list.
type Search struct {
	// Text is part of an address, name or ID.
	Text string
	// Voted is "yes", "no", or anything else for both.
	Voted string
	// The page ends before the number Before, or if that is 0, starts after After.
	After, Before uint64
	Limit         int
}

var likeEscaper = strings.NewReplacer(`\`, `\\`, `%`, `\%`, `_`, `\_`)

// SearchVoters returns a page of voters in the list's order, and whether there are
// more in the direction of the search.
func (l *List) SearchVoters(ctx context.Context, s Search) (voters []api.Voter, more bool, err error) {
	// A database may know the case of ASCII letters only, so names are tried in each usual spelling.
	const matching = `($4 = '%%' OR p.email LIKE $4 ESCAPE '\' OR p.member_key LIKE $4 ESCAPE '\'
			OR LOWER(p.name) LIKE LOWER($7) ESCAPE '\' OR LOWER(p.name) LIKE $4 ESCAPE '\'
			OR LOWER(p.name) LIKE LOWER($5) ESCAPE '\' OR LOWER(p.name) LIKE LOWER($6) ESCAPE '\')
		AND $8 <> CASE WHEN ` + hasVoted + ` THEN 'no' ELSE 'yes' END AND `
	query, from := selectVoters+matching+`p.number > $2 ORDER BY p.number LIMIT $3`, s.After
	if s.Before > 0 {
		query, from = selectVoters+matching+`p.number < $2 ORDER BY p.number DESC LIMIT $3`, s.Before
	}
	if len(s.Text) > 1000 {
		return nil, false, nil // longer than anything listed
	}
	like := "%" + likeEscaper.Replace(norm.NFC.String(s.Text)) + "%"
	voters, err = l.read(ctx, query, min(from, maxNumber), s.Limit+1,
		strings.ToLower(like), cases.Title(language.Und).String(like), strings.ToUpper(like), like, s.Voted)
	voters, more = voters[:min(len(voters), s.Limit)], len(voters) > s.Limit
	if s.Before > 0 {
		slices.Reverse(voters)
	}
	return voters, more, err
}

// Unaddressed is Voters, for those who have no e-mail address.
func (l *List) Unaddressed(ctx context.Context, after uint64, limit int) ([]api.Voter, error) {
	return l.read(ctx, selectVoters+`p.email = '' AND p.number > $2 ORDER BY p.number LIMIT $3`, min(after, maxNumber), limit)
}

// CountUnaddressed returns how many voters have no e-mail address.
func (l *List) CountUnaddressed(ctx context.Context) (n uint64, err error) {
	_, err = l.db.Get(ctx, database.Into{&n}, `SELECT COUNT(*) FROM people WHERE election = $1 AND email = ''`, l.reference)
	return n, err
}

// A WeightClass is the listed voters who have one weight.
type WeightClass struct{ Weight, Voters uint64 }

// WeightClasses returns the listed voters' weights, lightest first.
func (l *List) WeightClasses(ctx context.Context) (classes []WeightClass, err error) {
	var c WeightClass
	err = l.db.Each(ctx, database.Into{&c.Weight, &c.Voters}, func() { classes = append(classes, c) },
		`SELECT weight, COUNT(*) FROM people WHERE election = $1 GROUP BY weight ORDER BY weight`, l.reference)
	return classes, err
}
