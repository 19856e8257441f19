package organiser

import (
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"narad/api"
	"narad/election"
	"narad/internal/board/mail"
	"narad/internal/board/people"
	"narad/internal/files/mailmerge"
	"narad/internal/locale"
	"narad/internal/transport/httpapi"
	"narad/internal/web"
)

const slipsPerPage = 200

func (p *pages) invitationRoutes() {
	p.manage("GET", "/invitations", func(q *request) error { return p.showInvitations(q, nil) })
	p.manage("POST", "/invitations/preview", func(q *request) error { return p.showInvitations(q, q.saveMailSettings()) })
	p.manage("POST", "/invitations/test", func(q *request) error {
		err := q.saveMailSettings()
		if err == nil {
			err = p.mailer.SendTest(q, q.Election, q.Account.Email, q.wording())
		}
		return p.showInvitations(q, err)
	})
	p.mailAction("/settings", func(*request) error { return nil })
	p.mailAction("/start", func(q *request) error { return p.mailer.Start(q, q.Election, q.wording()) })
	p.mailAction("/remind", func(q *request) error { return p.mailer.Remind(q, q.Election) })
	p.mailAction("/retry", func(q *request) error { return p.mailer.Retry(q, q.Election) })
	p.manage("GET", "/invitations/slips", disclosing(p.showSlips))
	p.manage("GET", "/invitations/mail-merge.csv", disclosing(p.sendMailMerge))
	p.manage("GET", "/invitations/seen", (*request).showDisclosures)
}

// disclosing keeps a link on another site from opening a page of codes, which the public
// page would count as seen for good.
func disclosing(serve func(*request) error) func(*request) error {
	return func(q *request) error {
		if from := q.r.Header.Get("Sec-Fetch-Site"); from == "cross-site" || from == "same-site" {
			return q.back("/invitations")
		}
		return serve(q)
	}
}

// mailAction adds a form that saves the settings, if it has them, and then acts.
func (p *pages) mailAction(path string, act func(*request) error) {
	p.manage("POST", "/invitations"+path, func(q *request) error {
		if err := q.saveMailSettings(); err != nil {
			return p.showInvitations(q, err)
		}
		if err := act(q); err != nil {
			return p.showInvitations(q, err)
		}
		return q.back("/invitations")
	})
}

func (q *request) wording() mail.Wording {
	return mail.Wording{Language: locale.Match(q.field("language")), Message: q.paragraphs("message")}
}

// whyNoCredentials says why the board has no credentials to hand out, or returns "".
func whyNoCredentials(o api.Overview) string {
	switch {
	case o.Definition.Registrar != "":
		return "this election's registrar issues and sends the voting links, and this server never sees them"
	case o.Stage == election.Voting:
		return ""
	case o.Status == nil && o.Stage == election.Cancelled:
		return "the election was cancelled before it opened, so there are no voting links"
	case o.Status == nil:
		return "voting links are made when the election opens; open it first"
	}
	return "voting has ended, and the voters' links and codes are erased; delete any mail-merge file, and destroy spare slips"
}

type invitationsPage struct {
	mail.Report
	Mail                   bool
	Unavailable            string
	Addressed, Unaddressed uint64
	Preview                mail.Letter
	Settings               api.MailSettings
	Fields                 url.Values // of the settings
	Early, Tested          bool       // before the start time; just after a test was asked for
}

func (p *pages) showInvitations(q *request, problem error) error {
	o, err := q.Election.Overview(q)
	if err != nil {
		return err
	}
	it := invitationsPage{Mail: p.mailer.Enabled(), Unavailable: whyNoCredentials(o)}
	if it.Report, err = p.mailer.Report(q, q.Election); err != nil {
		return err
	}
	if it.Unaddressed, err = q.Election.People.CountUnaddressed(q); err != nil {
		return err
	}
	it.Addressed = o.Voters - min(o.Voters, it.Unaddressed)
	if it.Settings, err = p.mailer.Settings(q, q.Election); err != nil {
		return err
	}
	it.Early, it.Tested = o.Definition.Opens.After(p.board.Now()), problem == nil && strings.HasSuffix(q.r.URL.Path, "/test")
	if it.Fields = q.r.PostForm; !it.Fields.Has("contact") {
		it.Fields = settingsForm(it.Settings, o.Definition.TimeZone)
	}
	if !it.Started {
		it.Wording = q.wording()
	}
	if it.Mail && it.Unavailable == "" {
		if it.Preview, err = p.mailer.Preview(q, q.Election, it.Wording); problem == nil {
			problem = err
		}
	}
	return q.render("invitations", web.Page{Title: "Invitations", Style: "invitations.css", Script: "invitations.js"}, it, problem)
}

type slipsPage struct {
	Language locale.Language
	Voters   []api.Voter
	Slips    int // how many of them have a code
	Booth    string
	Next     string // the link to the next batch
}

func (p *pages) showSlips(q *request) error {
	o, err := q.Election.Overview(q)
	if err != nil {
		return err
	}
	page := web.Page{Title: "Voting slips", Style: "invitations.css", Script: "invitations.js"}
	if reason := whyNoCredentials(o); reason != "" {
		return q.render("slips", page, nil, httpapi.Conflict("%s", reason))
	}
	query, list := q.r.URL.Query(), q.Election.People.Voters
	if query.Get("who") == "unaddressed" {
		list = q.Election.People.Unaddressed
	}
	after, _ := strconv.ParseUint(query.Get("after"), 10, 62)
	it := slipsPage{Language: locale.Match(query.Get("language")), Booth: api.Link{Board: p.board.URL, Reference: o.Reference}.Page() + "/vote"}
	if it.Voters, err = list(q, after, slipsPerPage+1); err != nil {
		return err
	}
	if len(it.Voters) > slipsPerPage {
		it.Voters = it.Voters[:slipsPerPage]
		last := strconv.FormatUint(it.Voters[slipsPerPage-1].Number, 10)
		it.Next = "?" + url.Values{"language": {string(it.Language)}, "who": {query.Get("who")}, "after": {last}}.Encode()
	}
	if it.Voters, err = q.Election.People.Disclose(q, &people.Disclosure{Way: people.OnSlips}, it.Voters...); err != nil {
		return q.render("slips", page, nil, err)
	}
	for _, v := range it.Voters {
		if v.Code != "" {
			it.Slips++
		}
	}
	return q.render("slips", page, it, nil)
}

func (q *request) showDisclosures() error {
	before, _ := strconv.ParseUint(q.r.URL.Query().Get("before"), 10, 62)
	list, err := q.Election.People.Disclosures(q, before)
	if err != nil {
		return err
	}
	it := struct {
		List    []api.Disclosure
		Earlier uint64
	}{List: list}
	if n := len(list); n > 0 && list[n-1].Number > 1 {
		it.Earlier = list[n-1].Number
	}
	return q.render("disclosures", web.Page{Title: "Who has seen codes", Style: "invitations.css"}, it, nil)
}

func (p *pages) sendMailMerge(q *request) error {
	o, err := q.Election.Overview(q)
	if err != nil {
		return err
	}
	issuing, err := q.Election.People.Issuing(q)
	if err != nil {
		return err
	}
	reason := whyNoCredentials(o)
	if reason == "" && issuing {
		reason = "some voting links are still being made, which takes minutes for a long list; load this page again later"
	}
	if reason != "" {
		return q.render("slips", web.Page{Title: "Mail-merge file"}, nil, httpapi.Conflict("%s", reason))
	}
	var after uint64
	disclosure := &people.Disclosure{Way: people.InFile}
	next := func() ([]api.Voter, error) {
		voters, err := q.Election.People.Voters(q, after, people.VotersPerPage)
		if err != nil || len(voters) == 0 {
			return nil, err
		}
		after = voters[len(voters)-1].Number
		return q.Election.People.Disclose(q, disclosure, voters...)
	}
	first, err := next() // while a failure can still be explained
	if err != nil {
		return q.render("slips", web.Page{Title: "Mail-merge file"}, nil, err)
	}
	q.w.Header().Set("Content-Type", "text/csv; charset=utf-8")
	q.w.Header().Set("Content-Disposition", `attachment; filename="voting-links-`+o.Reference+`.csv"`)
	err = mailmerge.Stream(q.w, func() (page []api.Voter, _ error) {
		if page, first = first, nil; page != nil {
			return page, nil
		}
		return next()
	})
	if err != nil {
		p.site.Log.Warn("a mail-merge file was cut short", "election", o.Reference, "error", err)
		panic(http.ErrAbortHandler) // so that the browser does not keep part of a file
	}
	return nil
}
