package people

import (
	"context"

	"narad/internal/files/roll"
	"narad/internal/files/roll/match"
	"narad/internal/store/database"
)

// addAll is add for each of voters in turn, and shows then each outcome. They are looked up and
// stored together. Only one whose outcome may depend on another's needs a search of their own.
func (r *register) addAll(ctx context.Context, voters []roll.Voter, then func(v roll.Voter, listed row) error) error {
	found, err := lookUp(ctx, r.q, r.reference, voters)
	if err != nil {
		return err
	}
	for i, v := range voters {
		listed, err := r.addFound(ctx, v, found[i])
		if err == nil {
			err = then(v, listed)
		}
		if err != nil {
			return err
		}
	}
	return r.flush(ctx)
}

// addFound is add, and may leave its changes for flush.
func (r *register) addFound(ctx context.Context, v roll.Voter, found resemblance) (row, error) {
	if found.entangled {
		return r.add(ctx, v)
	}
	if err := r.facts.checkWeight(v); err != nil {
		return row{}, err
	}
	if len(found.candidates) == 0 {
		return row{}, r.enter(v, v.Identity())
	}
	listed, err := pick(v, found.candidates)
	if err != nil || listed.number == 0 {
		return r.add(ctx, v)
	}
	r.refresh(listed, v)
	return listed, nil
}

// A resemblance is the listed voters who have an identity, an ID or an address in common with a given one.
type resemblance struct {
	candidates []row // by number
	// entangled says that another given voter has one of these three, or one of the candidates, too.
	entangled bool
}

// lookUp searches for all of voters at once, in the ways in which identify searches for one.
func lookUp(ctx context.Context, q database.Querier, reference string, voters []roll.Voter) ([]resemblance, error) {
	found, claimed := make([]resemblance, len(voters)), map[uint64]int{}
	for _, way := range []struct {
		column, condition string
		keyOf             func(roll.Voter) string
	}{
		{"identity", ``, roll.Voter.Identity},
		{"email", `email <> '' AND `, func(v roll.Voter) string { return v.Email }},
		{"member_key", `member_key <> '' AND `, func(v roll.Voter) string { return match.FoldID(v.ID) }},
	} {
		var keys []string
		holders := make(map[string][]int, len(voters))
		for i, v := range voters {
			if key := way.keyOf(v); key != "" {
				if holders[key] = append(holders[key], i); len(holders[key]) == 1 {
					keys = append(keys, key)
				} else {
					found[holders[key][0]].entangled, found[i].entangled = true, true
				}
			}
		}
		var c row
		var key string
		err := database.EachOf(ctx, q, append(c.into(), &key), func() {
			for _, i := range holders[key] {
				if other, taken := claimed[c.number]; !taken {
					claimed[c.number] = i
				} else if other != i {
					found[other].entangled, found[i].entangled = true, true
				}
				found[i].candidates = withRow(found[i].candidates, c)
			}
		}, `SELECT `+rowColumns+`, `+way.column+` FROM people WHERE election = $1 AND `+way.condition+way.column+` = $2`, reference, keys)
		if err != nil {
			return nil, err
		}
	}
	return found, nil
}
