package people

import (
	"context"
	"fmt"
	"strings"

	"narad/api"
	"narad/election"
	"narad/internal/files/roll"
	"narad/internal/files/roll/match"
	"narad/internal/store/database"
)

// Totals returns how many voters an election lists, and their weight.
func Totals(ctx context.Context, q database.Querier, reference string) (voters, weight uint64, err error) {
	_, err = q.Get(ctx, database.Into{&voters, &weight},
		`SELECT voters, weight FROM people_totals WHERE election = $1`, reference)
	return voters, weight, err
}

// A register changes an election's people inside a transaction, and keeps their totals.
type register struct {
	q                              database.Querier
	reference                      string
	voters, weight, last, capacity uint64
	reissued                       []uint64 // voters whom amend drew a new code
	unsent                         [][]any  // rows of new voters
	languages, idTypes, weights    [][]any  // numbers of listed voters, with their new values
	facts                          Facts
}

func requireRoom(weight, capacity uint64) error {
	if weight <= capacity {
		return nil
	}
	return &election.Rejection{Rule: "capacity", Reason: fmt.Sprintf(
		"the roll would weigh more than its capacity of %d, so nobody was added; add fewer voters, or start an election with a larger capacity", capacity)}
}

// edit runs change in one transaction, if the list may still change.
func (l *List) edit(ctx context.Context, change func(*register, Facts) error) error {
	return l.election.Lock(ctx, func(q database.Querier, e Facts) (err error) {
		if err := e.requireRoll(); err != nil {
			return err
		}
		if e.OpenRoll && e.opened() && l.organiser != "" {
			return errOpenRoll
		}
		r := &register{q: q, reference: l.reference, facts: e}
		if r.capacity, err = e.capacity(); err != nil {
			return err
		}
		if _, err := q.Get(ctx, database.Into{&r.voters, &r.weight, &r.last}, `SELECT voters, weight, last_number FROM people_totals WHERE election = $1`, l.reference); err != nil {
			return err
		}
		if err := change(r, e); err != nil {
			return err
		}
		return q.Exec(ctx, `
			INSERT INTO people_totals (election, voters, weight, last_number) VALUES ($1, $2, $3, $4)
			ON CONFLICT (election) DO UPDATE SET voters = $2, weight = $3, last_number = $4`, l.reference, r.voters, r.weight, r.last)
	})
}

// add lists a voter and returns nobody, or returns them as they are listed already.
func (r *register) add(ctx context.Context, v roll.Voter) (row, error) {
	if err := r.facts.checkWeight(v); err != nil {
		return row{}, err
	}
	if err := r.flush(ctx); err != nil {
		return row{}, err
	}
	listed, identity, err := identify(ctx, r.q, r.reference, v, 0)
	if err != nil {
		return row{}, err
	}
	if listed.number == 0 {
		return row{}, r.insert(ctx, v, identity)
	}
	r.refresh(listed, v)
	return listed, r.flush(ctx)
}

// refresh gives a listed voter v's language and type of ID, for flush to store.
func (r *register) refresh(listed row, v roll.Voter) {
	if v.Language != "" && v.Language != listed.language {
		r.languages = append(r.languages, []any{listed.number, v.Language})
	}
	// After opening, another type would point the row at another account without a notice.
	if v.IDType != "" && v.IDType != listed.idType && listed.ID == v.ID && !r.facts.opened() {
		r.idTypes = append(r.idTypes, []any{listed.number, v.IDType})
	}
}

// insert lists a voter under an identity that is free.
func (r *register) insert(ctx context.Context, v roll.Voter, identity string) error {
	if err := r.enter(v, identity); err != nil {
		return err
	}
	return r.flush(ctx)
}

// enter gives a new voter a number and a code, for flush to store.
func (r *register) enter(v roll.Voter, identity string) error {
	r.voters, r.weight, r.last = r.voters+1, r.weight+v.Weight, r.last+1
	r.unsent = append(r.unsent, []any{r.last, identity, v.Email, v.Name, v.ID, match.FoldID(v.ID), v.Weight, newCode(), v.Language, v.IDType})
	return requireRoom(r.weight, r.capacity)
}

func (r *register) flush(ctx context.Context) (err error) {
	store := func(rows *[][]any, query string) {
		if err == nil {
			err, *rows = r.q.ExecRows(ctx, query, r.reference, *rows), nil
		}
	}
	store(&r.unsent, `INSERT INTO people (election, number, identity, email, name, member, member_key, weight, next_code, language, id_type) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11)`)
	store(&r.languages, `UPDATE people SET language = $3 WHERE election = $1 AND number = $2`)
	store(&r.idTypes, `UPDATE people SET id_type = $3 WHERE election = $1 AND number = $2`)
	store(&r.weights, `UPDATE people SET weight = $3 WHERE election = $1 AND number = $2`)
	return err
}

// reweigh gives a listed voter another weight, for flush to store.
func (r *register) reweigh(listed row, weight uint64) error {
	if weight != listed.Weight {
		r.weight, r.weights = r.weight-listed.Weight+weight, append(r.weights, []any{listed.number, weight})
	}
	return requireRoom(r.weight, r.capacity)
}

// checkPerson returns p as the board stores it.
func checkPerson(p api.Person) (roll.Voter, error) {
	v := roll.Voter{Email: strings.ToLower(strings.TrimSpace(p.Email)), Name: strings.TrimSpace(p.Name), ID: strings.TrimSpace(p.ID), Weight: max(p.Weight, 1)}
	v.Language, v.IDType = roll.Language(p.Language), p.IDType
	if v.IDType != "" && !roll.IsIDType(v.IDType) {
		return v, fmt.Errorf("%.40q is not a type of ID; give one of Helios's, such as github, or leave it out", v.IDType)
	}
	return v, v.Check()
}
