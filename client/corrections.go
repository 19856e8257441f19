package client

import (
	"context"
	"fmt"
	"net/http"
	"slices"

	"narad/api"
	"narad/internal/transport/httpcall"
)

// correctionsPerCall keeps the board's transaction short.
const correctionsPerCall = 5000

// Listed returns the listed voters in order, without seeing a code.
func (e Election) Listed(ctx context.Context) (voters []api.Voter, err error) {
	for after := uint64(0); ; after = voters[len(voters)-1].Number {
		page, err := httpcall.Do[[]api.Voter](ctx, e.caller, http.MethodGet, fmt.Sprintf("/voters?codes=false&after=%d", after), nil)
		if err != nil || len(page) == 0 {
			return voters, err
		}
		voters = append(voters, page...)
		reportProgress(ctx, len(voters))
	}
}

// CorrectVoters removes and edits listed voters, some thousands at a time. It is safe to repeat.
func (e Election) CorrectVoters(ctx context.Context, c api.Corrections) error {
	var calls []api.Corrections
	for chunk := range slices.Chunk(c.Removals, correctionsPerCall) {
		calls = append(calls, api.Corrections{Removals: chunk})
	}
	for chunk := range slices.Chunk(c.Edits, correctionsPerCall) {
		calls = append(calls, api.Corrections{Edits: chunk})
	}
	var done int
	for _, call := range calls {
		if _, err := e.manage(ctx, http.MethodPost, "/voters/corrections", call); err != nil {
			return err
		}
		done += len(call.Removals) + len(call.Edits)
		reportProgress(ctx, done)
	}
	return nil
}

// WithdrawCredential revokes a voter's unused credential, and issues no other. It is safe to repeat.
func (e Election) WithdrawCredential(ctx context.Context, who api.Person) (api.Voter, error) {
	return httpcall.Do[api.Voter](ctx, e.caller, http.MethodPost, "/voters/withdraw", who)
}

// Scale returns what shares were multiplied by to make the weights, or 1.
func (e Election) Scale(ctx context.Context) (uint64, error) {
	scale, err := httpcall.Do[api.Scale](ctx, e.caller, http.MethodGet, "/voters/scale", nil)
	return scale.Factor, err
}

// SetScale records that factor, which is then shown beside the result. It changes no weight.
func (e Election) SetScale(ctx context.Context, factor uint64) error {
	_, err := e.manage(ctx, http.MethodPut, "/voters/scale", api.Scale{Factor: factor})
	return err
}
