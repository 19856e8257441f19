package web

import (
	"context"
	"net/http"
)

type addressKey struct{}

// Behind serves another site's pages as if they were at an address.
func Behind(address string, pages http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		pages.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), addressKey{}, address)))
	})
}

// Address returns the address at which a visitor reached a site that has one of its own.
func Address(ctx context.Context, own string) string {
	if address, ok := ctx.Value(addressKey{}).(string); ok {
		return address
	}
	return own
}

type draftKey struct{}

// Rehearsing serves a rehearsal's pages, which then lead back to the draft that has a reference.
func Rehearsing(draft string, pages http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		pages.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), draftKey{}, draft)))
	})
}

// Rehearsed returns the reference of the draft whose rehearsal a visitor has reached, or "".
func Rehearsed(ctx context.Context) string {
	draft, _ := ctx.Value(draftKey{}).(string)
	return draft
}
