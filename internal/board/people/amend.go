package people

import (
	"cmp"
	"context"
	"strings"

	"narad/api"
	"narad/internal/files/roll"
	"narad/internal/files/roll/match"
	"narad/internal/store/database"
	"narad/internal/transport/httpapi"
)

const (
	removeBatch = 5000   // voters removed in one transaction
	copyBatch   = 20_000 // voters copied in one transaction, during which ballots wait
)

// AddVoters lists people, all or none, and gives each a credential once voting is
// open. Those who are listed already keep theirs.
func (l *List) AddVoters(ctx context.Context, people []api.Person) (added api.Added, err error) {
	voters := make([]roll.Voter, len(people))
	for i, p := range people {
		if voters[i], err = checkPerson(p); err != nil {
			return added, httpapi.Invalid("voter %d: %v", i+1, err)
		}
	}
	err = l.edit(ctx, func(r *register, _ Facts) error {
		if err := RequireWhole(ctx, r.q, l.reference); err != nil {
			return err
		}
		before := r.last
		err := r.addAll(ctx, voters, func(v roll.Voter, listed row) error {
			switch {
			case listed.number == 0:
				added.New++
			case listed.Weight == v.Weight:
				added.Known++
			default:
				_, who, _ := strings.Cut(v.Identity(), ":")
				return httpapi.Conflict("%s is listed with weight %d, not %d, so nobody was added; correct the list", who, listed.Weight, v.Weight)
			}
			return nil
		})
		if err != nil {
			return err
		}
		return r.refuseRenumbered(ctx, before, voters)
	})
	if err != nil {
		return api.Added{}, err
	}
	return added, l.election.Enrol(ctx)
}

// AddVoter lists one person, who must not be listed yet.
func (l *List) AddVoter(ctx context.Context, p api.Person) (api.Voter, error) {
	if _, err := checkPerson(p); err != nil {
		return api.Voter{}, httpapi.Invalid("%v", err)
	}
	added, err := l.AddVoters(ctx, []api.Person{p})
	if err != nil || added.New == 0 {
		return api.Voter{}, cmp.Or(err, httpapi.Conflict("%s is on the list already", cmp.Or(p.Email, p.ID, p.Name)))
	}
	return l.Voter(ctx, p)
}

// CopyTo lists this list's people in a new draft, with new codes. It leaves out those
// whose credentials were withdrawn, and merges nobody, even if an ID is repeated.
func (l *List) CopyTo(ctx context.Context, other *List) error {
	scale, err := l.Scale(ctx)
	if err != nil {
		return err
	}
	for after := uint64(0); ; {
		var page []roll.Voter
		var identities []string
		var v roll.Voter
		var identity string
		err := l.db.Each(ctx, database.Into{&after, &identity, &v.Email, &v.Name, &v.ID, &v.Weight, &v.Language, &v.IDType},
			func() { page, identities = append(page, v), append(identities, identity) },
			`SELECT number, identity, email, name, member, weight, language, id_type`+fromPeople+`number > $2 AND NOT `+isWithdrawn+` ORDER BY number LIMIT $3`, l.reference, after, copyBatch)
		if err != nil || len(page) == 0 {
			return err
		}
		err = other.edit(ctx, func(r *register, _ Facts) error {
			for i, v := range page {
				if err := r.enter(v, identities[i]); err != nil {
					return err
				}
			}
			if err := r.flush(ctx); err != nil {
				return err
			}
			return saveScale(ctx, r.q, other.reference, scale)
		})
		if err != nil {
			return err
		}
	}
}

// EditVoter corrects a listed voter. Once voting is open the weight is fixed, and
// an unused credential is replaced, since the wrong person may hold it.
func (l *List) EditVoter(ctx context.Context, number uint64, p api.Person) error {
	_, err := l.Correct(ctx, api.Corrections{Edits: []api.Edit{{Number: number, Person: p}}})
	return err
}

// Correct removes and edits listed voters, all or none. It returns the numbers
// of those who need a new invitation.
func (l *List) Correct(ctx context.Context, c api.Corrections) (reissued []uint64, err error) {
	if n := len(c.Edits) + len(c.Removals); n > VotersPerPage {
		return nil, httpapi.Invalid("that is %d corrections; send at most %d at a time", n, VotersPerPage)
	}
	err = l.edit(ctx, func(r *register, _ Facts) error {
		if len(c.Removals) > 0 {
			if err := RequireWhole(ctx, r.q, l.reference); err != nil {
				return err
			}
			if _, err := r.remove(ctx, c.Removals); err != nil {
				return err
			}
		}
		for _, edit := range c.Edits {
			v, err := checkPerson(edit.Person)
			if err != nil {
				return httpapi.Invalid("%v", err)
			}
			old := row{number: min(edit.Number, maxNumber)}
			found, err := r.q.Get(ctx, database.Into{&old.Email, &old.Name, &old.ID, &old.Weight},
				`SELECT email, name, member, weight FROM people WHERE election = $1 AND number = $2`, l.reference, old.number)
			if err != nil || !found {
				return cmp.Or(err, errNotListed)
			}
			if err := l.amend(ctx, r, old, v); err != nil {
				return err
			}
		}
		reissued = r.reissued
		return nil
	})
	if err != nil {
		return nil, err
	}
	return reissued, l.election.Enrol(ctx)
}

// amend makes v of a listed voter.
func (l *List) amend(ctx context.Context, r *register, old row, v roll.Voter) error {
	if old.Email == v.Email && old.Name == v.Name && old.ID == v.ID && old.Weight == v.Weight {
		return nil
	}
	if err := r.flush(ctx); err != nil {
		return err
	}
	other, identity, err := identify(ctx, r.q, l.reference, v, old.number)
	if err != nil {
		return err
	}
	another := v.Email != old.Email || v.ID != old.ID || v.Identity() != old.Identity()
	if another && other.number != 0 {
		return httpapi.Conflict("another voter is listed as %s; give each voter an address or ID of their own", match.Describe(other.Voter))
	}
	err = r.q.Exec(ctx, `UPDATE people SET identity = $3, email = $4, name = $5, member = $6, member_key = $7,
		id_type = CASE WHEN member = $6 THEN id_type ELSE '' END WHERE election = $1 AND number = $2`,
		l.reference, old.number, identity, v.Email, v.Name, v.ID, match.FoldID(v.ID))
	switch {
	case err != nil:
		return err
	case !r.facts.opened():
		if err := r.reweigh(old, v.Weight); err != nil {
			return err
		}
		return r.flush(ctx)
	case v.Weight != old.Weight:
		return stageError("voting has opened, so a voter's weight cannot change")
	}
	if gone, err := withdrawn(ctx, r.q, l.reference, old.number); err != nil || gone {
		return err
	}
	if another {
		if err := l.alter(ctx, r.q, old.number, old.Email, v.Email); err != nil {
			return err
		}
	}
	r.reissued = append(r.reissued, old.number)
	return drawReplacement(ctx, r.q, l.reference, old.number) // which Enrol gives up if the voter has voted
}

// alter follows a change, after opening, of whom a row stands for. The code is erased
// at once and whether or not it has voted, since its ballot may be on its way.
func (l *List) alter(ctx context.Context, q database.Querier, number uint64, oldEmail, email string) error {
	var key []byte
	_, err := q.Get(ctx, database.Into{&key},
		`UPDATE people SET code = NULL, altered = TRUE WHERE election = $1 AND number = $2 RETURNING public_key`, l.reference, number)
	if err != nil || email == oldEmail {
		return err
	}
	err = Notice{Voter: number, Event: AddressChanged, Time: l.now(), Email: oldEmail}.store(ctx, q, l.reference, key)
	if err != nil || email == "" {
		return err
	}
	newly, err := q.Count(ctx, `UPDATE people AS p SET readdressed = TRUE
		WHERE p.election = $1 AND p.number = $2 AND NOT p.readdressed AND NOT `+hasVoted, l.reference, number)
	if err != nil {
		return err
	}
	return addCodeTotals(ctx, q, l.reference, 0, newly)
}

// RemoveVoter takes a voter off the list of an election that has not opened.
func (l *List) RemoveVoter(ctx context.Context, number uint64) error {
	number = min(number, maxNumber)
	_, err := l.removeVoters(ctx, number, number)
	return err
}

// RemoveAllVoters empties the list of an election that has not opened, in short
// transactions. It goes on even if ctx is cancelled.
func (l *List) RemoveAllVoters(ctx context.Context) error {
	for {
		if removed, err := l.removeVoters(context.WithoutCancel(ctx), 0, maxNumber); err != nil || removed < removeBatch {
			return err
		}
	}
}

// removeVoters removes up to removeBatch voters with numbers from first to last.
func (l *List) removeVoters(ctx context.Context, first, last uint64) (removed uint64, err error) {
	err = l.edit(ctx, func(r *register, e Facts) error {
		if e.opened() {
			return stageError("voting has opened, so nobody can be taken off the list")
		}
		if err := RequireWhole(ctx, r.q, l.reference); err != nil {
			return err
		}
		var weight uint64
		err := r.q.Each(ctx, database.Into{&weight}, func() { removed, r.voters, r.weight = removed+1, r.voters-1, r.weight-weight }, `
			DELETE FROM people WHERE election = $1 AND number BETWEEN $2 AND (SELECT MAX(number) FROM (
				SELECT number FROM people WHERE election = $1 AND number BETWEEN $2 AND $3 ORDER BY number LIMIT $4) batch)
			RETURNING weight`, l.reference, first, last, removeBatch)
		if err != nil || r.voters > 0 {
			return err
		}
		return saveScale(ctx, r.q, l.reference, 1)
	})
	return removed, err
}
