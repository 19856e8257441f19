package voter_test

import (
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"
	"time"

	"narad/election"
	"narad/internal/board"
	"narad/internal/locale"
	"narad/internal/testkit/servertest"
	"narad/internal/web"
	"narad/internal/web/voter"
)

func newSite() *web.Site {
	mux, b := http.NewServeMux(), new(board.Board)
	b.Now = time.Now
	site := web.New(mux, b, slog.New(slog.DiscardHandler))
	voter.Routes(site)
	return site
}

// get returns an answer's headers, and its body as it is sent.
func get(t *testing.T, address, encoding string) (http.Header, string) {
	t.Helper()
	r, _ := http.NewRequestWithContext(t.Context(), http.MethodGet, address, nil)
	r.Header.Set("Accept-Encoding", encoding)
	response, err := http.DefaultTransport.RoundTrip(r)
	servertest.Check(t, err)
	defer response.Body.Close()
	body, _ := io.ReadAll(response.Body)
	if response.StatusCode >= http.StatusBadRequest {
		t.Fatalf("%s: status %d", address, response.StatusCode)
	}
	return response.Header, string(body)
}

func TestTheWholeDownloadFitsItsBudgetAndIsKeptForGood(t *testing.T) {
	const budget = 1_200_000
	site := servertest.Start(t, servertest.Together)
	e := site.Open(election.Definition{Title: "Garden club", Trustees: []string{"Trustee"}, Questions: []election.Question{{Text: "Agreed?", Kind: "motion"}}}, 5)
	mention := regexp.MustCompile(`"(/static/[^"]+)"`)
	for _, l := range locale.Languages {
		address := site.URL + "/e/" + e.Link.Reference + "/vote?lang=" + string(l)
		_, page := get(t, address, "identity")
		h, packed := get(t, address, "gzip, br")
		if h.Get("Content-Encoding") != "br" || !strings.Contains(page, "/booth.wasm?v=") {
			t.Fatalf("%v\n%s", h, page)
		}
		_, manifest := get(t, site.URL+"/api/v1/elections/"+e.Link.Reference+"/manifest", "gzip, br")
		total, seen := len(packed)+len(manifest), map[string]bool{}
		for _, m := range mention.FindAllStringSubmatch(page, -1) {
			if seen[m[1]] || strings.Contains(m[1], "checker.wasm") {
				continue
			}
			h, body := get(t, site.URL+m[1], "gzip, br")
			if total, seen[m[1]] = total+len(body), true; !strings.Contains(h.Get("Cache-Control"), "immutable") {
				t.Errorf("%s is not kept for good", m[1])
			}
		}
		if t.Log(l, total); total > budget {
			t.Errorf("%s: the booth is %d bytes, in %v", l, total, seen)
		}
	}
	if h, _ := get(t, site.URL+"/static/booth.wasm?v=another", "br"); h.Get("Cache-Control") != "no-cache" {
		t.Errorf("a file is kept under a hash that is not its own: %v", h)
	}
}

func TestALinkThatAFilterRewroteIsMendedAndNeverLogged(t *testing.T) {
	site := servertest.Start(t, servertest.Together)
	for sent, want := range map[string]string{
		"/e/abcdef/vote%23id=1&code=SECRET":                  "/e/abcdef/vote#id=1&code=SECRET",
		"/e/abcdef/vote%2523id%253D1%2526code%253DSECRET":    "/e/abcdef/vote#id=1&code=SECRET",
		"/e/abcdef/vote%23id=1&code=SECRET?utm_source=a%25b": "/e/abcdef/vote#id=1&code=SECRET",
		"/e/abcdef/vote?lang=de%23id=1&code=SECRET":          "/e/abcdef/vote?lang=de#id=1&code=SECRET",
		"/e/abcdef/check%23id%3D1%26code%3DSECRET":           "/e/abcdef/check#id=1&code=SECRET",
		"/e/abcdef/audit%23audit=SECRET":                     "/e/abcdef/audit#audit=SECRET",
		"/e/abcdef/trustee%23trustee=1&invitation=SECRET":    "/e/abcdef/trustee#trustee=1&invitation=SECRET",
		"/e/abcdef/sign-in%23id=1":                           "/e/abcdef/sign-in#id=1",
		"/e/abcdef%23id=1":                                   "/e/abcdef#id=1",
		"/reset%23SECRET":                                    "/reset#SECRET",
		"/e/abcdef/vote%23code=%0D%0ASECRET":                 "/e/abcdef/vote#code=%0D%0ASECRET",
		"/login?next=%23top":                                 "",
	} {
		if h, body := get(t, site.URL+sent, ""); h.Get("Location") != want || h.Get("Cache-Control") != "no-store" || strings.Contains(body, "SECRET") {
			t.Errorf("%s: %v", sent, h)
		}
	}
	if log := site.Log.String(); strings.Contains(log, "SECRET") {
		t.Error(log)
	}
}

func TestAPreviewIsMarkedAndKeepsTheDraftAsText(t *testing.T) {
	site := newSite()
	w := httptest.NewRecorder()
	err := voter.Preview(w, httptest.NewRequest(http.MethodGet, "/", nil), site, election.Definition{Title: "</script><b>"}, "/manage/abcdef")
	if page := w.Body.String(); err != nil || strings.Contains(page, "<b>") ||
		!strings.Contains(page, `<strong>This is a preview. Nothing is cast.</strong> <a href="/manage/abcdef">`) {
		t.Errorf("%v\n%s", err, page)
	}
}
