package public

import (
	"net/http"

	"narad/api"
	"narad/internal/board"
	"narad/internal/solana"
	"narad/internal/web"
)

// An anchor says where on Solana an election is recorded.
type anchor struct {
	solana.Site
	Genesis solana.Address
}

// Anchor returns nil for an election that is not recorded on Solana.
func (v view) Anchor() *anchor {
	if v.Rules.Solana == "" {
		return nil
	}
	return &anchor{solana.SiteOf(v.Rules.Manifest), v.Rules.Anchor.Genesis}
}

// recorded returns a ballot's finalized transaction, or nil.
func (p *pages) recorded(r *http.Request, v view, found api.Ballot) (*board.Transaction, error) {
	if v.Rules.Solana == "" {
		return nil, nil
	}
	return p.board.Chain.Transaction(r.Context(), v.Rules.Election, found.Entry)
}

// transaction stands in for an explorer.
func (p *pages) transaction(w http.ResponseWriter, r *http.Request, v view) error {
	found, err := p.board.Lookup(r.Context(), v.Rules.Reference, r.URL.Query().Get("tracker"))
	if err != nil {
		return err
	}
	tx, err := p.recorded(r, v, found)
	if err != nil {
		return err
	}
	if tx == nil || tx.Signature == "" {
		return web.ErrNoPage
	}
	return p.templates.Render(w, "transaction", page(r, web.Language(r).Text("public.solana_transaction")+" · "+v.Rules.Title, struct {
		view
		Ballot      api.Ballot
		Transaction *board.Transaction
	}{v, found, tx}))
}
