package client

import (
	"context"
	"fmt"
	"net/http"
	"slices"

	"narad/api"
	"narad/internal/transport/httpcall"
)

// codesPerRequest is the most people whose codes a board gives in one answer.
const codesPerRequest = 5000

// Codes returns some listed voters, with the credentials that have not voted. The board
// records that, and its public page counts them as seen by an organiser.
func (e Election) Codes(ctx context.Context, people []api.Person) (voters []api.Voter, _ error) {
	for batch := range slices.Chunk(people, codesPerRequest) {
		page, err := httpcall.Do[[]api.Voter](ctx, e.caller, http.MethodPost, "/voters/codes", batch)
		if err != nil {
			return nil, err
		}
		voters = append(voters, page...)
		reportProgress(ctx, len(voters))
	}
	return voters, nil
}

// Disclosures returns each time that an organiser was given codes, newest first.
func (e Election) Disclosures(ctx context.Context) ([]api.Disclosure, error) {
	all := []api.Disclosure{}
	for before := uint64(0); ; before = all[len(all)-1].Number {
		page, err := httpcall.Do[[]api.Disclosure](ctx, e.caller, http.MethodGet, fmt.Sprintf("/disclosures?before=%d", before), nil)
		if err != nil || len(page) == 0 {
			return all, err
		}
		all = append(all, page...)
	}
}
