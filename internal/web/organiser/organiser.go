// Package organiser holds the pages on which organisers run elections.
//
// Every change is a POST, but for the record of who has seen slips or a mail-merge file.
// Browsers say where a request comes from, and a change from another origin is refused,
// which with SameSite cookies is the defence against cross-site request forgery.
package organiser

import (
	"context"
	"embed"
	"net/http"
	"net/url"
	"strings"

	"narad/api"
	"narad/internal/board"
	"narad/internal/board/account"
	"narad/internal/board/mail"
	"narad/internal/transport/httpapi"
	"narad/internal/web"
	signinpages "narad/internal/web/signin"
)

//go:embed templates static
var files embed.FS

// maxForm limits a form that carries no file.
const maxForm = 4 << 20

type pages struct {
	site      *web.Site
	board     *board.Board
	accounts  *account.Accounts
	mailer    *mail.Mailer
	templates *web.Templates
	origins   *http.CrossOriginProtection
	// rehearsals is nil if there are none.
	rehearsals Rehearsals
}

// Routes adds the organisers' pages to site.
func Routes(site *web.Site, accounts *account.Accounts, mailer *mail.Mailer, rehearsals Rehearsals, trips *signinpages.Pages) {
	p := &pages{site, site.Board, accounts, mailer, site.Load(files), site.Origins(), rehearsals}
	p.signInRoutes()
	p.providerRoutes(trips)
	p.accountRoutes()
	p.teamRoutes()
	p.electionRoutes()
	p.looksRoutes()
	p.voterRoutes()
	p.invitationRoutes()
}

// A request is one request for an organiser's page. Its context is the request's.
type request struct {
	context.Context
	pages *pages
	w     http.ResponseWriter
	r     *http.Request

	// Account is empty if nobody is signed in.
	Account account.Account
	// Election is set under /manage/{reference}.
	Election *board.Managed
}

// anyone adds a page that needs no account.
func (p *pages) anyone(pattern string, serve func(*request) error) {
	p.site.Handle(pattern, func(w http.ResponseWriter, r *http.Request) (err error) {
		if p.origins.Check(r) != nil {
			return httpapi.Forbidden("this form was sent from another site, so nothing was done")
		}
		q := &request{Context: r.Context(), pages: p, w: w, r: r}
		if cookie, missing := r.Cookie(p.cookieName()); missing == nil {
			if q.Account, _, err = p.accounts.BySession(q, cookie.Value); err != nil {
				return err
			}
		}
		// A page that takes a file reads and limits the multipart body itself.
		if !strings.HasPrefix(r.Header.Get("Content-Type"), "multipart/") {
			if r.Body = http.MaxBytesReader(w, r.Body, maxForm); r.ParseForm() != nil {
				return httpapi.Invalid("the form is damaged or over %d MiB, so nothing was done; go back and shorten it", maxForm>>20)
			}
		}
		return serve(q)
	})
}

// signedIn adds a page that needs an account.
func (p *pages) signedIn(pattern string, serve func(*request) error) {
	p.anyone(pattern, func(q *request) error {
		if q.Account.ID == "" {
			return q.redirect("/login")
		}
		return serve(q)
	})
}

// manage adds a page for an election's organisers, at /manage/{reference} + path.
func (p *pages) manage(method, path string, serve func(*request) error) {
	p.signedIn(method+" /manage/{reference}"+path, func(q *request) (err error) {
		if q.Election, err = p.board.Manage(q, q.Account, q.r.PathValue("reference")); err != nil {
			return err
		}
		return serve(q)
	})
}

// field returns a field of a form that carries no file.
func (q *request) field(name string) string { return strings.TrimSpace(q.r.PostForm.Get(name)) }

func (q *request) redirect(path string) error {
	http.Redirect(q.w, q.r, path, http.StatusSeeOther)
	return nil
}

// back redirects to a page of the election, such as "" or "/voters".
func (q *request) back(path string) error {
	return q.redirect("/manage/" + q.Election.Reference + path)
}

// A view is the Data of an organiser's page.
type view struct {
	Account account.Account
	// Election is set under /manage/{reference}, and Base is that path.
	Election *api.Overview
	Base     string
	// Problem says why the form that was sent was refused.
	Problem string
	// Form holds what was sent, so that a refused form loses nothing.
	Form url.Values
	It   any
}

// render sends a template, with it as .Data.It. If problem is not nil, the page
// shows it and has its status.
func (q *request) render(name string, page web.Page, it any, problem error) error {
	v := view{Account: q.Account, Form: q.r.PostForm, It: it}
	if problem != nil {
		e := httpapi.Explain(q.pages.site.Log, problem)
		v.Problem, page.Status = web.Sentence(e.Detail), e.Status
	}
	if q.Election != nil {
		overview, err := q.Election.Overview(q)
		if err != nil {
			return err
		}
		v.Election, v.Base = &overview, "/manage/"+q.Election.Reference
	}
	page.Data = v
	return q.pages.templates.Render(q.w, name, page)
}
