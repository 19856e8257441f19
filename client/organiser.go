package client

import (
	"context"
	"fmt"
	"iter"
	"net/http"
	"slices"
	"time"

	"narad/api"
	"narad/election"
	"narad/internal/transport/httpcall"
)

// Create starts an election in the application stage.
func (b Board) Create(ctx context.Context, d *election.Definition) (api.Overview, error) {
	return httpcall.Do[api.Overview](ctx, b.caller(""), http.MethodPost, "", d)
}

// List returns the organiser's elections, newest first.
func (b Board) List(ctx context.Context) ([]api.Summary, error) {
	return httpcall.Do[[]api.Summary](ctx, b.caller(""), http.MethodGet, "", nil)
}

func (e Election) manage(ctx context.Context, method, path string, in any) (api.Overview, error) {
	return httpcall.Do[api.Overview](ctx, e.caller, method, path, in)
}

// Overview returns the election as its organisers see it.
func (e Election) Overview(ctx context.Context) (api.Overview, error) {
	return e.manage(ctx, http.MethodGet, "/overview", nil)
}

// Define replaces the definition of an election that has not opened.
func (e Election) Define(ctx context.Context, d *election.Definition) (api.Overview, error) {
	return e.manage(ctx, http.MethodPut, "/definition", d)
}

// ReplaceTrustee gives a seat a new name and invitation, before opening.
func (e Election) ReplaceTrustee(ctx context.Context, number int, name string) (api.Overview, error) {
	return e.manage(ctx, http.MethodPut, fmt.Sprintf("/trustees/%d", number), api.Replacement{Name: name})
}

// Open opens voting.
func (e Election) Open(ctx context.Context) (api.Overview, error) {
	return e.manage(ctx, http.MethodPost, "/open", nil)
}

// Extend moves the deadline later.
func (e Election) Extend(ctx context.Context, closes time.Time) (api.Overview, error) {
	return e.manage(ctx, http.MethodPost, "/deadline", api.Deadline{Closes: closes})
}

// Close ends voting. Below the minimum turnout it needs force, and cancels the election.
func (e Election) Close(ctx context.Context, force bool) (api.Overview, error) {
	return e.manage(ctx, http.MethodPost, "/close", api.Close{Force: force})
}

// Cancel ends the election with no result.
func (e Election) Cancel(ctx context.Context, reason string) (api.Overview, error) {
	return e.manage(ctx, http.MethodPost, "/cancel", api.Cancel{Reason: reason})
}

// peoplePerCall keeps a request well within the board's limit.
const peoplePerCall = 20_000

// AddVoters lists people with the board, which issues their credentials once
// voting is open. Those listed already keep theirs, so it is safe to repeat.
func (e Election) AddVoters(ctx context.Context, people []api.Person) (total api.Added, err error) {
	for chunk := range slices.Chunk(people, peoplePerCall) {
		added, err := httpcall.Do[api.Added](ctx, e.caller, http.MethodPost, "/voters", chunk)
		if err != nil && total.New > 0 {
			err = fmt.Errorf("after %d voters were added: %w", total.New, err)
		}
		if err != nil {
			return total, err
		}
		total.New, total.Known = total.New+added.New, total.Known+added.Known
		reportProgress(ctx, total.New+total.Known)
	}
	return total, nil
}

// Voters yields the listed voters in order, with their unused credentials while voting is
// open. The public page then counts those as seen by an organiser.
func (e Election) Voters(ctx context.Context) iter.Seq2[api.Voter, error] {
	return func(yield func(api.Voter, error) bool) {
		for after := uint64(0); ; {
			page, err := httpcall.Do[[]api.Voter](ctx, e.caller, http.MethodGet, fmt.Sprintf("/voters?after=%d", after), nil)
			if err != nil {
				yield(api.Voter{}, err)
			}
			if err != nil || len(page) == 0 {
				return
			}
			for _, voter := range page {
				if after = voter.Number; !yield(voter, nil) {
					return
				}
			}
		}
	}
}

// ReplaceCredential revokes a voter's unused credential and issues another.
func (e Election) ReplaceCredential(ctx context.Context, who api.Person) (api.Voter, error) {
	return httpcall.Do[api.Voter](ctx, e.caller, http.MethodPost, "/voters/replace", who)
}
