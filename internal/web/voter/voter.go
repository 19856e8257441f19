// Package voter serves the booth, and the pages that check a vote and an audited
// ballot. All do their work in the browser, with the module of cmd/booth.
package voter

import (
	"embed"
	"net/http"
	"regexp"
	"slices"
	"sync"
	"time"

	"narad/api"
	"narad/election"
	"narad/internal/locale"
	"narad/internal/party/voter"
	"narad/internal/web"
	"narad/internal/web/wasm"
)

//go:embed templates static
var files embed.FS

// loaded holds the *web.Templates of each *web.Site that Routes was given.
var loaded sync.Map

var referencePattern = regexp.MustCompile("^" + api.ReferencePattern + "$")

// shell is all that the server puts in a page. A real booth shows Election at once,
// and seals nothing until the manifest has borne it out.
type shell struct {
	Module string // the module's hash
	Now    int64  // in Unix milliseconds, since a phone's clock may be wrong
	Draft  *election.Definition
	Back   string

	Election map[string]any
	Status   *api.Status
	Times    map[int64]zoned // the start and the deadline, by their Unix milliseconds
}

// zoned is a time as mail and the public pages write it, in the election's zone.
type zoned struct {
	Words  string `json:"words"`
	Offset int    `json:"offset"` // seconds east of UTC
}

// Routes adds the pages to site.
func Routes(site *web.Site) {
	loaded.Store(site, site.Load(files))
	for path, area := range map[string]string{"vote": "booth", "audit": "audit", "check": "check"} {
		site.Join(area + ".js")
		site.Handle("GET /e/{reference}/"+path, func(w http.ResponseWriter, r *http.Request) error {
			if !referencePattern.MatchString(r.PathValue("reference")) {
				return web.ErrNoPage
			}
			if area == "booth" {
				return render(w, r, site, area, headStart(r, site))
			}
			return render(w, r, site, area, shell{})
		})
	}
}

// headStart returns what lets a voter begin before the module has come. If there is
// nothing, the booth asks the API, and says in the voter's language what is wrong.
func headStart(r *http.Request, site *web.Site) shell {
	e, err := site.Board.Election(r.Context(), r.PathValue("reference"))
	if err != nil {
		return shell{}
	}
	status, err := site.Board.Status(r.Context(), r.PathValue("reference"))
	if err != nil {
		return shell{}
	}
	status.Questions = nil // a result may be long
	times := map[int64]zoned{}
	for _, t := range []time.Time{status.Opens, status.Deadline} {
		if !t.IsZero() {
			_, offset := locale.InZone(t, e.TimeZone).Zone()
			times[t.UnixMilli()] = zoned{web.Language(r).Instant(t, e.TimeZone), offset}
		}
	}
	return shell{Election: voter.Describe(e), Status: &status, Times: times}
}

// Preview shows the booth for a draft, marked as a preview and with a link to the
// address back. It makes and casts no ballot. Routes must have been given site.
func Preview(w http.ResponseWriter, r *http.Request, site *web.Site, d election.Definition, back string) error {
	d.Questions = slices.Clone(d.Questions)
	for i, q := range d.Questions {
		d.Questions[i] = q.Resolved()
	}
	return render(w, r, site, "booth", shell{Draft: &d, Back: back})
}

func render(w http.ResponseWriter, r *http.Request, site *web.Site, area string, data shell) error {
	templates, _ := loaded.Load(site)
	language := web.Language(r)
	data.Module, data.Now = wasm.Booth.Hash(), site.Board.Now().UnixMilli()
	page := web.Page{
		Title: language.Text(area + ".title"), Language: language,
		Script: area + ".all.js", PackFor: r, Style: "booth.css", Texts: []string{"booth", "signin", area}, Data: data,
	}
	if area != "booth" {
		page.Texts, page.Query = append(page.Texts, "check"), r.URL.Query()
	}
	return templates.(*web.Templates).Render(w, "booth", page)
}
