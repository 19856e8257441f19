package people

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"narad/internal/files/roll"
	"narad/internal/files/roll/match"
	"narad/internal/store/database"
	"narad/internal/transport/httpapi"
)

// A row is a listed voter. The zero row is nobody.
type row struct {
	roll.Voter
	number uint64
	// These are as stored, where identify or lookUp gave the row.
	identity, language, idType string
}

const (
	rowColumns = `number, email, name, member, weight, COALESCE(identity, ''), language, id_type`
	selectRows = `SELECT ` + rowColumns + ` FROM people WHERE election = $1 AND `
	// For a plain UNION, SQLite reads the whole list in order, to merge it.
	selectResembling = selectRows + `identity = $2 UNION ALL ` + selectRows + `member_key <> '' AND member_key = $3 UNION ALL ` + selectRows + `email <> '' AND email = $4`
)

func (r *row) into() database.Into {
	return database.Into{&r.number, &r.Email, &r.Name, &r.ID, &r.Weight, &r.identity, &r.language, &r.idType}
}

// identify returns the listed voter who is v, passing over the number except. It also
// returns the value of the column identity that is free for v. It must search in no way that
// lookUp does not.
func identify(ctx context.Context, q database.Querier, reference string, v roll.Voter, except uint64) (found row, identity string, err error) {
	var c row
	var candidates []row
	identity = v.Identity()
	err = q.Each(ctx, c.into(), func() {
		if c.number == except {
			return
		}
		if candidates = withRow(candidates, c); c.identity == identity {
			identity = match.SharedIdentity(v)
		}
	}, selectResembling, reference, identity, match.FoldID(v.ID), v.Email)
	if err == nil {
		found, err = pick(v, candidates)
	}
	return found, identity, err
}

// withRow adds a row to rows, which are in order, unless they have it.
func withRow(rows []row, r row) []row {
	at, has := slices.BinarySearchFunc(rows, r, func(a, b row) int { return cmp.Compare(a.number, b.number) })
	if has {
		return rows
	}
	return slices.Insert(rows, at, r)
}

// pick returns the candidate who is v, or nobody.
func pick(v roll.Voter, candidates []row) (row, error) {
	voters := make([]roll.Voter, len(candidates))
	for i, c := range candidates {
		voters[i] = c.Voter
	}
	switch i, err := match.Pick(v, voters); {
	case err != nil:
		return row{}, httpapi.Conflict("%v", err)
	case i >= 0:
		return candidates[i], nil
	}
	return row{}, nil
}

// A Change is an uploaded row that gives a listed voter another address, name or ID.
type Change struct {
	Line     int
	From, To string
}

// compare fills in how voters compare with those who are listed.
func (l *List) compare(ctx context.Context, i *Import, voters []roll.Voter) error {
	var listed []roll.Voter
	var numbers []uint64
	var c row
	err := l.db.Each(ctx, database.Into{&c.number, &c.Email, &c.Name, &c.ID, &c.Weight}, func() { numbers, listed = append(numbers, c.number), append(listed, c.Voter) },
		`SELECT number, email, name, member, weight FROM people WHERE election = $1 ORDER BY number`, l.reference)
	if err != nil {
		return err
	}
	if scale, err := l.Scale(ctx); err != nil {
		return err
	} else if by := i.Scale / max(scale, 1); by > 1 {
		for n := range listed {
			listed[n].Weight *= by
		}
	}
	result, err := match.Rows(listed, voters)
	if err != nil {
		return httpapi.Conflict("%v", err)
	}
	for n, v := range voters {
		var was roll.Voter
		if at := result.Listed[n]; at >= 0 {
			was = listed[at]
		}
		if i.Expected.count(v, was.Weight) && len(i.Clashes) < importSample {
			i.Clashes = append(i.Clashes, Clash{v, was.Weight})
		}
		if was.Weight > 0 && match.Changes(was, v) {
			if i.Expected.Changed++; len(i.Changes) < differenceSample {
				i.Changes = append(i.Changes, Change{v.Line, match.Describe(was), match.Describe(match.Corrected(was, v))})
			}
		}
	}
	for _, at := range result.Missing {
		if i.Missing = append(i.Missing, numbers[at]); len(i.FirstMissing) < differenceSample {
			i.FirstMissing = append(i.FirstMissing, match.Describe(listed[at]))
		}
	}
	for _, n := range result.Namesakes[:min(len(result.Namesakes), differenceSample)] {
		i.Namesakes = append(i.Namesakes, Change{voters[n.Row].Line, match.Describe(listed[n.Listed]), match.Describe(voters[n.Row])})
	}
	if ids := result.RepeatedIDs; len(ids) > 0 {
		i.Notes = append(i.Notes, fmt.Sprintf("Several listed voters have the same ID, so a member may have two votes. Check: %s.", strings.Join(ids[:min(len(ids), differenceSample)], ", ")))
	}
	return nil
}

// Corrections are what an organiser confirms of an import, beyond its additions.
type Corrections struct {
	// Details gives listed voters the uploaded address, name and ID.
	Details bool
	// Removals takes those who are missing off the list, which is possible only before opening.
	Removals bool
}

// ConfirmImport sets an import's corrections, and brings the listed weights to its scale.
// Once it has begun they stay as they are.
func (l *List) ConfirmImport(ctx context.Context, id string, c Corrections) error {
	return l.editImport(ctx, id, func(r *register, _ Facts, i *Import) error {
		if i.Done.Total() > 0 {
			return nil
		}
		i.Confirmed = c
		return r.rescale(ctx, i.Scale)
	})
}

// remove takes voters off the list, with one statement for each run of numbers.
func (r *register) remove(ctx context.Context, numbers []uint64) (removed uint64, err error) {
	if r.facts.opened() {
		return 0, stageError("voting has opened, so nobody can be taken off the list")
	}
	for start, end := 0, 1; start < len(numbers) && err == nil; end++ {
		if end < len(numbers) && numbers[end] > 0 && numbers[end] == numbers[end-1]+1 {
			continue
		}
		var weight uint64
		err = r.q.Each(ctx, database.Into{&weight}, func() { removed, r.voters, r.weight = removed+1, r.voters-1, r.weight-weight },
			`DELETE FROM people WHERE election = $1 AND number BETWEEN $2 AND $3 RETURNING weight`, r.reference, min(numbers[start], maxNumber), min(numbers[end-1], maxNumber))
		start = end
	}
	return removed, err
}
