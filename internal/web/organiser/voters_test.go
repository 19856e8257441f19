package organiser_test

import (
	"bytes"
	"fmt"
	"html"
	"io"
	"mime/multipart"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"narad/internal/board"
	"narad/internal/board/people"
	"narad/internal/files/roll"
	"narad/internal/server"
	"narad/internal/testkit/electiontest"
	"narad/internal/testkit/servertest"
)

// A clerk is an organiser on one election's pages about voters.
type clerk struct {
	t             *testing.T
	site          *servertest.Site
	e             *servertest.Election
	base, session string
}

func newClerk(t *testing.T, voters int) clerk {
	t.Parallel()
	site := servertest.Start(t, servertest.Together)
	return clerk{t: t, site: site}.as("secretary@example.org").at(site.Draft(electiontest.Definition(), voters))
}

func (c clerk) as(email string) clerk {
	accounts := c.site.Board.Accounts
	c.session = electiontest.Must(accounts.StartSession(c.t.Context(), electiontest.Must(accounts.Ensure(c.t.Context(), email))))
	return c
}

func (c clerk) at(e *servertest.Election) clerk {
	c.e, c.base = e, c.site.URL+"/manage/"+e.Link.Reference+"/voters"
	return c
}

func (c clerk) managed() *board.Managed {
	who := electiontest.Must(c.site.Board.Accounts.Ensure(c.t.Context(), "secretary@example.org"))
	return electiontest.Must(c.site.Board.Board.Manage(c.t.Context(), who, c.e.Link.Reference))
}

type clerkPage struct {
	t    *testing.T
	html string
}

func (p clerkPage) says(texts ...string) clerkPage {
	p.t.Helper()
	plain := html.UnescapeString(regexp.MustCompile(`<[^>]*>`).ReplaceAllString(p.html, ""))
	for _, text := range texts {
		if !strings.Contains(plain, text) {
			p.t.Fatalf("the page lacks %q:\n%s", text, plain)
		}
	}
	return p
}

func (p clerkPage) find(pattern string) string {
	p.t.Helper()
	match := regexp.MustCompile(pattern).FindStringSubmatch(p.html)
	if match == nil {
		p.t.Fatalf("the page lacks %s:\n%s", pattern, p.html)
	}
	return html.UnescapeString(match[1])
}

func (p clerkPage) importID() string { return p.find(`name="import" value="(\w+)"`) }

func (c clerk) send(status int, method, path, kind string, body io.Reader) clerkPage {
	c.t.Helper()
	request := electiontest.Must(http.NewRequest(method, c.base+path, body))
	request.Header.Set("Content-Type", kind)
	request.AddCookie(&http.Cookie{Name: "narad", Value: c.session})
	response, err := servertest.HTTP.Do(request)
	servertest.Check(c.t, err)
	defer response.Body.Close()
	text, _ := io.ReadAll(response.Body)
	if response.StatusCode != status {
		c.t.Fatalf("%s %s: status %d, want %d:\n%s", method, path, response.StatusCode, status, text)
	}
	return clerkPage{c.t, string(text)}
}

func (c clerk) get(status int, path string) clerkPage {
	c.t.Helper()
	return c.send(status, "GET", path, "", nil)
}

func (c clerk) post(status int, path string, fields ...string) clerkPage {
	c.t.Helper()
	form := url.Values{}
	for i := 0; i < len(fields); i += 2 {
		form.Set(fields[i], fields[i+1])
	}
	return c.send(status, "POST", path, "application/x-www-form-urlencoded", strings.NewReader(form.Encode()))
}

func (c clerk) upload(status int, file, pasted string) clerkPage {
	c.t.Helper()
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	if file != "" {
		_, _ = io.WriteString(electiontest.Must(form.CreateFormFile("file", "list.csv")), file)
	}
	_ = form.WriteField("list", pasted)
	_ = form.Close()
	return c.send(status, "POST", "/import", form.FormDataContentType(), &body)
}

// wantList checks the election's totals, and that they are those of its voters.
func (c clerk) wantList(voters int, weight uint64) {
	c.t.Helper()
	c.e.ReadVoters()
	var sum uint64
	for _, v := range c.e.Voters {
		sum += v.Weight
	}
	if o := c.e.Overview(); len(c.e.Voters) != voters || sum != weight || o.Voters != uint64(voters) || o.Weight != weight {
		c.t.Fatalf("%d voters weigh %d and the totals say %d and %d; want %d and %d", len(c.e.Voters), sum, o.Voters, o.Weight, voters, weight)
	}
}

func memberList(n int) string {
	var list strings.Builder
	for i := range n {
		fmt.Fprintf(&list, "member%d@example.org\n", i)
	}
	return list.String()
}

func TestAnotherOrganiserFindsNoVoterPage(t *testing.T) {
	c := newClerk(t, 2)
	id := c.upload(200, "", "new@example.org").importID()
	other := c.as("other@example.org")
	for _, path := range []string{"", "/add", "/import", "/import/review", "/1"} {
		c.get(200, path)
		other.get(404, path)
	}
	for _, path := range []string{"/clear", "/add", "/import", "/import/review", "/import/cancel", "/1", "/1/remove", "/1/replace", "/1/resend", "/1/show", "/1/withdraw"} {
		other.post(404, path, "import", id, "email", "x@example.org")
	}
	other.upload(404, "x@example.org", "")
	c.wantList(2, 2)

	second := c.at(c.site.Draft(electiontest.Definition(), 0))
	second.upload(200, "", "second@example.org")
	second.post(409, "/import/review", "import", id)
	second.post(200, "/import/cancel", "import", id)
	second.get(404, "/1")
	c.post(200, "/import/review", "import", id).says("Added 1 voter")
}

func TestAnImportIsPreviewedAndAddedOnce(t *testing.T) {
	for weights, total := range map[string]uint64{"file": 10, "listed": 6} {
		t.Run(weights, func(t *testing.T) {
			c := newClerk(t, 2)
			preview := c.upload(200, "email,weight,town\nvoter0@example.org,1,A\nVoter1@example.org,5,B\nnew@example.org,4,C\n", "").
				says("Voters read3", "weight10", "New1", "Already listed1", "another weight1", "Line 3: voter1@example.org is listed with 1, and has 5", "town")
			c.wantList(2, 2)
			for range 2 {
				c.post(200, "/import/review", "import", preview.importID(), "weights", weights).says("Added 1 voter", "Already listed: 1")
				c.wantList(3, total)
			}
		})
	}
}

func TestARefusedListIsKeptAndNamesItsLines(t *testing.T) {
	c := newClerk(t, 0)
	const list = "email\na@example.org\n</textarea>\nA@example.org"
	c.upload(422, "", list).says("Line 3:", "both line 2 and line 4", list)
	c.upload(422, "a@example.org", "b@example.org").says("both a file and a pasted list", "b@example.org")
	c.upload(422, "", " ").says("Choose a file")
	c.upload(413, "", strings.Repeat("a", 4<<20+1)).says("over the limit")
	c.upload(422, "email,weight\na@example.org,70368744177663\nb@example.org,1", "").says("line 3 the weights add up")
	c.send(422, "POST", "/import", "multipart/form-data; boundary=x", strings.NewReader("--x\r\nContent-Disposition: form-data; name=file\r\n\r\na@example.org\n")).says("did not arrive whole")
	c.wantList(0, 0)
}

func TestAnOldPreviewAddsNobody(t *testing.T) {
	c := newClerk(t, 0)
	replaced, expired := c.upload(200, "a@example.org", "").importID(), c.upload(200, "b@example.org", "").importID()
	c.post(409, "/import/review", "import", replaced)
	c.site.Clock.Advance(61 * time.Minute)
	c.post(409, "/import/review", "import", expired).says("expired")
	c.wantList(0, 0)
	servertest.Check(t, c.site.Board.Board.DB.Scrub(t.Context()))
	if files := c.site.FilesWith([]byte("a@example.org"), []byte("b@example.org")); len(files) > 0 {
		t.Errorf("the lists are still in %v", files)
	}
}

func TestAnInterruptedImportIsReportedAndGoesOn(t *testing.T) {
	c := newClerk(t, 0)
	m := c.managed()
	servertest.Check(t, m.People.StageImport(t.Context(), electiontest.Must(roll.Read([]byte(memberList(5003))))))
	id := electiontest.Must(m.People.Import(t.Context())).ID
	electiontest.Must(m.People.AdvanceImport(t.Context(), id, false))
	c.site.Restart()
	c.site.Clock.Advance(2 * time.Hour)
	c.get(200, "").says("An import is unfinished", "of its 5,003 voters")
	c.upload(409, "a@example.org", "").says("unfinished")
	c.post(409, "/add", "email", "a@example.org")
	c.post(409, "/clear")
	page := c.get(200, "/import/review").says("Stop the import")
	for strings.Contains(page.html, "<progress") {
		page = c.post(200, "/import/review", "import", page.importID())
	}
	page.says("Added 5,003 voters")
	c.wantList(5003, 5003)
	c.post(200, "/clear").says("Nobody is on the list")
	c.wantList(0, 0)
}

func TestAStoppedImportInvitesThoseWhoseLinksItReplaced(t *testing.T) {
	c, ctx := newClerk(t, 0), t.Context()
	d := electiontest.Definition()
	d.Capacity = 6000
	c = c.at(c.site.Draft(d, 0))
	c.post(200, "/add", "email", "old@example.org", "id", "7")
	c.e.Open()
	c.site.Edit(server.BoardRole, "INSERT INTO mailings (election, started) VALUES ('"+c.e.Link.Reference+"', TRUE)")
	list := c.managed().People
	servertest.Check(t, list.StageImport(ctx, electiontest.Must(roll.Read([]byte("email,id\nnew@example.org,7\n"+memberList(5000))))))
	id := electiontest.Must(list.Import(ctx)).ID
	servertest.Check(t, list.ConfirmImport(ctx, id, people.Corrections{Details: true}))
	electiontest.Must(list.AdvanceImport(ctx, id, false))
	c.post(200, "/import/cancel", "import", id)
	c.get(200, "/1").says("new@example.org", "Mail waiting")
}

func TestTheListIsPagedAndSearched(t *testing.T) {
	c := newClerk(t, 120)
	const next, previous, first = `rel="next" href="[^?]*([^"]*)"`, `rel="prev" href="[^?]*([^"]*)"`, `(?s)<tbody>.*?<bdi>(.*?)<`
	last := c.get(200, c.get(200, c.get(200, "").find(next)).find(next))
	if a, b := last.find(first), c.get(200, last.find(previous)).find(first); a != "voter100@example.org" || b != "voter50@example.org" || strings.Contains(last.html, `rel="next"`) {
		t.Errorf("the last two pages start with %s and %s", b, a)
	}
	c.post(200, "/add", "name", "Émile 100%", "id", "M-7")
	for _, search := range []string{"émile", "ÉMILE", "%", "m-7"} {
		if got := c.get(200, "?q="+url.QueryEscape(search)).find(first); got != "Émile 100%" {
			t.Errorf("%q finds %q", search, got)
		}
	}
	c.get(200, "?q=_&after=18446744073709551615").says("Nobody matches")
}

func TestADraftsVotersAreCorrectedAndRemoved(t *testing.T) {
	c := newClerk(t, 3)
	c.post(200, "/1", "email", "fixed@example.org", "weight", "4").says("Saved")
	c.post(409, "/2", "email", "FIXED@example.org").says("Another voter")
	c.post(422, "/2", "email", "a@example.org", "weight", "0")
	c.post(422, "/2", "email", "a@example.org", "name", "Lee\r\nBcc: x").find(`value="(a@example.org)"`)
	c.post(409, "/add", "email", "voter1@example.org").says("on the list already")
	c.post(200, "/3/remove")
	c.post(200, "/add", "name", "Lee")
	c.post(404, "/3/remove")
	c.wantList(3, 6)
}

func TestAfterOpeningOnlyUnusedLinksChange(t *testing.T) {
	c := newClerk(t, 3)
	c.e.Open()
	c.e.Vote(1)
	before, stale := c.e.Voters, c.e.Next(1, 1)
	c.post(200, "/1", "email", "voted@example.org").says("stays the same")
	c.post(422, "/1/replace")
	c.post(200, "/2", "email", "fixed@example.org").says("old link no longer works")
	c.post(200, "/3", "email", before[2].Email)
	c.post(200, "/3/show").says(before[2].Code)
	c.post(200, "/3/replace")
	c.post(422, "/3", "email", "heavy@example.org", "weight", "2").says("weight cannot change")
	c.post(422, "/3/remove")
	c.post(422, "/clear")
	c.post(409, "/3/resend")
	c.wantList(3, 3)
	if now := c.e.Voters; now[0].Code != "" || now[1].Code == before[1].Code || now[2].Code == before[2].Code {
		t.Fatal("the unused links, and only they, should have changed")
	}
	if c.e.Cast(stale) == nil {
		t.Fatal("the link sent to the wrong address still votes")
	}
	servertest.Check(t, c.e.Cast(c.e.Next(1, 2)))
	if page := c.get(200, "?voted=no").says("voter2@example.org"); strings.Contains(page.html, "fixed@") {
		t.Error("a voter who has voted is listed as not having voted")
	}

	c.upload(422, memberList(104), "").says("voter limit of 106")
	c.post(422, "/add", "name", "Heavy", "weight", "104").says("voter limit of 106")
	id := c.upload(200, "email,weight\nlate@example.org,2\nfixed@example.org,9", "").importID()
	c.post(422, "/import/review", "import", id, "weights", "file")
	c.post(200, "/import/review", "import", id).says("Added 1 voter", "kept the weight")
	c.wantList(4, 5)
	servertest.Check(t, c.e.Cast(c.e.Next(3, 1)))
	c.e.Close()
	c.post(422, "/add", "name", "Too late")
	c.post(422, "/3", "email", "closed@example.org")
}

func TestALinkIsShownOnlyOnRequestAndOnlyUntilItVotes(t *testing.T) {
	c := newClerk(t, 2)
	c.e.Open()
	c.e.Vote(1)
	for _, page := range []clerkPage{
		c.get(200, ""), c.get(200, "/1"), c.get(200, "/2").says("public page will count"), c.post(409, "/1/show").says("has voted"),
		c.post(200, "/2/replace"), c.post(200, "/2", "email", "new@example.org"), c.post(200, "/add", "name", "Late"),
	} {
		if strings.Contains(page.html, "/vote#") || strings.Contains(page.html, "<code>") {
			t.Errorf("a link is shown:\n%s", page.html)
		}
	}
	code := c.post(200, "/3/show").find(`<code>(.*?)</code>`)
	servertest.Check(t, c.e.Cast(c.e.Make(code, 1)))
	// The first is the test's own reading of the list.
	if list := electiontest.Must(c.e.Admin.Disclosures(t.Context())); len(list) != 2 || list[0].Way != "page" || list[0].Codes != 1 {
		t.Errorf("the record is %+v", list)
	}
}

func TestALinkOnAnotherSiteCountsNoCodeAsSeen(t *testing.T) {
	c := newClerk(t, 2)
	c.e.Open()
	seen := func() int { return len(electiontest.Must(c.e.Admin.Disclosures(t.Context()))) }
	for _, path := range []string{"slips", "mail-merge.csv"} {
		for from, want := range map[string]int{"cross-site": 0, "same-site": 0, "same-origin": 1, "none": 1} {
			before := seen()
			request := electiontest.Must(http.NewRequest(http.MethodGet, strings.TrimSuffix(c.base, "voters")+"invitations/"+path, nil))
			request.Header.Set("Sec-Fetch-Site", from)
			request.AddCookie(&http.Cookie{Name: "narad", Value: c.session})
			response, err := servertest.HTTP.Do(request)
			servertest.Check(t, err)
			if _ = response.Body.Close(); seen()-before != want {
				t.Errorf("%s from %s: %d disclosures, want %d", path, from, seen()-before, want)
			}
		}
	}
}
