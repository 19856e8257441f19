package collector

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"log/slog"

	"narad/election"
	"narad/internal/collector/collectorapi"
	"narad/internal/transport/httpapi"
)

// Routes adds the collector's API to mux. Every route needs the board's token.
func (c *Collector) Routes(mux httpapi.Mux, token string, log *slog.Logger) {
	s, want := httpapi.New(mux, collectorapi.Prefix, "Narad collector", log), sha256.Sum256([]byte(token))
	route := func(method, path, id, summary string) httpapi.Route {
		return httpapi.Route{
			Pattern: method + " /elections/{reference}" + path, ID: id, Summary: summary, MaxBody: 3 * election.MaxEntrySize,
			Check: func(ctx context.Context, given string) (context.Context, error) {
				if got := sha256.Sum256([]byte(given)); given == "" || subtle.ConstantTimeCompare(got[:], want[:]) != 1 {
					return nil, httpapi.Unauthenticated("the collector's token is missing or wrong; give the board the content of the collector's token file")
				}
				return ctx, nil
			},
		}
	}
	httpapi.Handle(s, route("POST", "/keys", "keys", "Make or fetch the collector's keys for an election"),
		func(ctx context.Context, in *httpapi.Election) (collectorapi.Keys, error) {
			return c.Keys(ctx, in.Reference)
		})
	httpapi.HandleEmpty(s, route("PUT", "", "open", "Start the log"),
		func(ctx context.Context, in *httpapi.ElectionWith[collectorapi.Opening]) error {
			return c.Open(ctx, in.Reference, in.Body)
		})
	cast := route("POST", "/ballots", "cast", "Check and commit ballots")
	cast.Hot = true
	httpapi.Handle(s, cast,
		func(ctx context.Context, in *httpapi.ElectionWith[collectorapi.Batch]) ([]collectorapi.Verdict, error) {
			return c.Cast(ctx, in.Reference, in.Body)
		})
	order := route("POST", "/orders", "order", "Commit a roll change, deadline change, close or cancellation")
	order.Hot = true
	httpapi.HandleEmpty(s, order,
		func(ctx context.Context, in *httpapi.ElectionWith[collectorapi.Order]) error {
			return c.Order(ctx, in.Reference, in.Body)
		})
	httpapi.HandleEmpty(s, route("POST", "/mix", "mix", "Make the collector's one mix, given the size of the board's log"),
		func(ctx context.Context, in *httpapi.ElectionWith[collectorapi.Size]) error {
			return c.Mix(ctx, in.Reference, in.Body.Size)
		})
	httpapi.HandleEmpty(s, route("POST", "/release", "release", "Make the one release"),
		func(ctx context.Context, in *httpapi.Election) error { return c.Release(ctx, in.Reference) })
	httpapi.Handle(s, route("GET", "/progress", "progress", "Say how far the mix or the release has come"),
		func(_ context.Context, in *httpapi.Election) (collectorapi.Progress, error) {
			return collectorapi.Progress{Done: c.Share(in.Reference)}, nil
		})
	httpapi.Handle(s, route("POST", "/witness", "witness", "Note the size of the board's log, and give the largest heard of"),
		func(ctx context.Context, in *httpapi.ElectionWith[collectorapi.Size]) (out collectorapi.Size, err error) {
			out.Size, err = c.Witness(ctx, in.Reference, in.Body.Size)
			return out, err
		})
	httpapi.Handle(s, route("GET", "/entries", "entries", "Read the log"),
		func(ctx context.Context, in *struct {
			httpapi.Election
			From uint64 `query:"from"`
		}) (collectorapi.Page, error) {
			return c.Entries(ctx, in.Reference, in.From)
		})
}
