// Package web holds what all pages share: the layout, the style sheet, static
// files and security headers. Its subpackages hold each party's pages.
package web

import (
	"io/fs"
	"log/slog"
	"net/http"
	"strings"

	"narad/internal/board"
	"narad/internal/transport/httpapi"
	"narad/internal/web/wasm"
)

// A Site is the pages of one board.
type Site struct {
	Board *board.Board
	Log   *slog.Logger

	mux    httpapi.Mux
	assets map[string]*asset
	own    *Templates
}

// New returns a site on mux, with the shared static files and the page for an
// address that does not exist.
func New(mux httpapi.Mux, b *board.Board, log *slog.Logger) *Site {
	s := &Site{Board: b, Log: log, mux: mux, assets: map[string]*asset{}}
	s.own = s.Load(shared)
	for _, module := range wasm.Modules {
		s.assets[module.Name+".wasm"] = brotliAsset(module.Compressed())
	}
	s.Handle("GET /static/{name}", s.serveAsset)
	s.Handle("/", func(http.ResponseWriter, *http.Request) error { return ErrNoPage })
	return s
}

// ErrNoPage gives the page for an address that does not exist.
var ErrNoPage = httpapi.NotFound("there is no such page")

// Handle adds a page. An error from it is shown as an error page.
func (s *Site) Handle(pattern string, serve func(http.ResponseWriter, *http.Request) error) {
	s.mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
		if err := serve(w, r); err != nil {
			s.Fail(w, r, err)
		}
	})
}

// Origins returns the check that a form was sent from the site's own pages.
func (s *Site) Origins() *http.CrossOriginProtection {
	origins := http.NewCrossOriginProtection()
	// A proxy may rewrite the Host header, which older browsers are checked against.
	_ = origins.AddTrustedOrigin(s.Board.URL)
	return origins
}

// Fail shows an error as a page.
func (s *Site) Fail(w http.ResponseWriter, r *http.Request, err error) {
	e, language := httpapi.Explain(s.Log, err), Language(r)
	page := Page{Title: language.Text("site.error_other"), Language: language, Status: e.Status, Data: e}
	if e.Status == http.StatusNotFound {
		page.Title, e.Detail = language.Text("site.error_status", "status", "404"), language.Text("site.error_missing")
	}
	if err := s.own.Render(w, "error", page); err != nil {
		s.Log.Error("the error page failed", "error", err)
	}
}

// Load adds a package's files: those in its folder "static" are served under
// /static/, and those in "templates" are returned.
func (s *Site) Load(files fs.FS) *Templates {
	names, _ := fs.Glob(files, "static/*")
	for _, name := range names {
		data, _ := fs.ReadFile(files, name)
		s.assets[strings.TrimPrefix(name, "static/")] = plainAsset(data)
	}
	return s.newTemplates(files)
}

// contentPolicy allows nothing inline, and nothing from another origin. Safari 15
// knows child-src, but not worker-src.
const contentPolicy = "default-src 'none'; script-src 'self'; worker-src 'self'; child-src 'self'; frame-src 'none'; connect-src 'self'; " +
	"style-src 'self'; img-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

// workerPolicy lets the worker, which evaluates no text, compile a module. Safari 15 does
// not know the narrower 'wasm-unsafe-eval'.
const workerPolicy = "default-src 'none'; script-src 'self' 'unsafe-eval'; connect-src 'self'"

// Secure adds the security headers to every answer of next, and keeps from it the links
// whose secret a mail filter has moved into the address.
func Secure(next http.Handler, https bool) http.Handler {
	next = mendLinks(next)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", contentPolicy)
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Referrer-Policy", "same-origin")
		h.Set("Cross-Origin-Opener-Policy", "same-origin")
		h.Set("Cache-Control", "no-store")
		if https {
			h.Set("Strict-Transport-Security", "max-age=31536000")
		}
		next.ServeHTTP(w, r)
	})
}
