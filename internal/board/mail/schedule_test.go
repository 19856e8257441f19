package mail_test

import (
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"narad/api"
	"narad/election"
	"narad/internal/board/mail"
	"narad/internal/testkit/electiontest"
	"narad/internal/testkit/servertest"
)

// letters returns the messages to an address whose subject holds a text.
func (s *scene) letters(to, subject string) (found []message) {
	messages, _, _ := s.read()
	for _, m := range messages {
		if m.to[0] == to && strings.Contains(m.subject, subject) {
			found = append(found, m)
		}
	}
	return found
}

func (s *scene) await(to, subject string) message {
	s.t.Helper()
	servertest.Eventually(s.t, subject+" to "+to, func() bool { return len(s.letters(to, subject)) > 0 })
	return s.letters(to, subject)[0]
}

// quiet does two rounds of the mailer's work, and then checks how much was ever sent.
func (s *scene) quiet(sent uint64) []message {
	s.t.Helper()
	other, _ := s.replica()
	servertest.Check(s.t, other.Round(s.t.Context()))
	servertest.Check(s.t, other.Round(s.t.Context()))
	return s.settled(mail.Counts{Sent: sent})
}

func (s *scene) askForLink(address string) string {
	response, err := servertest.HTTP.PostForm(s.site.URL+"/e/"+s.election.Link.Reference+"/lost", url.Values{"address": {address}})
	servertest.Check(s.t, err)
	defer response.Body.Close()
	return fmt.Sprint(response.StatusCode, string(electiontest.Must(io.ReadAll(response.Body))))
}

func TestScheduledMailGoesOutAtItsTimesAndOnlyMailWithoutACodeHasAReplyTo(t *testing.T) {
	d := committee()
	d.Opens = time.Date(2020, 2, 1, 9, 0, 0, 0, time.UTC)
	s := newScene(t, d, 3, 600)
	admin, ctx := s.election.Admin, t.Context()
	settings := api.MailSettings{Contact: "help@example.org", AtStart: true, Result: true, Reminders: []time.Time{d.Opens.Add(2 * time.Hour)}}
	for _, bad := range []api.MailSettings{{Contact: "a@example.org\r\nBcc: b@example.org"}, {Reminders: []time.Time{d.Opens}}, {Reminders: append(settings.Reminders, settings.Reminders...)}} {
		if _, err := admin.SetMail(ctx, bad); err == nil {
			t.Errorf("%v was accepted", bad)
		}
	}
	electiontest.Must(admin.SetMail(ctx, settings))
	wording := api.MailWording{Message: "<b>Dear</b> all"}
	electiontest.Must(admin.TestMail(ctx, wording))
	electiontest.Must(admin.Invite(ctx, wording))
	test := s.quiet(1)[0]
	wantText(t, test.to[0]+test.subject+test.body, "secretary@example.org[Test", wording.Message)

	s.site.Clock.Set(d.Opens)
	invitation := s.await("voter1@example.org", "Your invitation")
	wantText(t, invitation.html, "&lt;b&gt;Dear&lt;/b&gt; all", ">Vote now</a>", s.election.Voters[1].Code, "help@example.org")
	s.quiet(4)
	s.election.Vote(1, 1)
	s.quiet(6)
	s.site.Clock.Set(settings.Reminders[0])
	s.await("voter2@example.org", "Reminder")
	s.quiet(7)
	s.election.Close()
	s.quiet(7)
	s.election.Count(1, 2)
	wantText(t, unisolated(s.await("voter1@example.org", "The result").body), "2 of 3", d.Questions[0].Text+"\r\nWins – "+d.Questions[0].Options[0])
	for _, m := range s.quiet(10) {
		if replyTo := m.header.Get("Reply-To"); strings.Contains(m.body, "voting code:") != (replyTo == "") || strings.Count(m.html, "<a ") != 1 {
			t.Errorf("%q has Reply-To %q and:\n%s", m.subject, replyTo, m.html)
		}
	}
}

func TestALostLinkGoesOnlyToTheListAndTheAnswerIsTheSameForAnyAddress(t *testing.T) {
	s := newScene(t, club(), 2, 600)
	other, _ := s.replica()
	links := func(want int) []message { // the report counts voters, not messages
		t.Helper()
		servertest.Check(t, other.Round(t.Context()))
		s.until("an empty queue", func(r mail.Report) bool { return r.Total() == mail.Counts{Sent: 1} })
		messages, _, _ := s.read()
		if len(messages) != want {
			t.Fatalf("%d messages, want %d", len(messages), want)
		}
		return messages
	}
	answer := s.askForLink("stranger@example.org")
	wantText(t, answer, "200", "on its way")
	for i := range 4 {
		if s.askForLink(" Voter1@Example.org") != answer {
			t.Error("the answer shows that the address is listed, or was asked for")
		}
		wantText(t, links(min(i+1, 3))[0].body, s.election.Voters[1].Link)
	}
	wantText(t, s.askForLink("nobody"), "400", "not an e-mail address")
	for i := range 25 {
		wantText(t, s.askForLink(fmt.Sprint(i, "@example.org")), "on its way")
	}
	wantText(t, s.askForLink("voter0@example.org"), "429", "Too many")
	links(3)
	s.site.Clock.Advance(time.Hour)
	s.askForLink("voter1@example.org")
	links(4)
}

func TestALostLinkIsAskedForOnlyOnTheSitesOwnPage(t *testing.T) {
	s := newScene(t, club(), 1, 600)
	for origin, want := range map[string]int{s.site.URL: http.StatusOK, "https://elsewhere.example": http.StatusForbidden} {
		request := electiontest.Must(http.NewRequest(http.MethodPost, s.election.Link.Page()+"/lost", strings.NewReader("address=a%40example.org")))
		request.Host = "rewritten-by-a-proxy"
		request.Header = http.Header{"Origin": {origin}, "Content-Type": {"application/x-www-form-urlencoded"}} // Safari 15 sends no Sec-Fetch-Site
		response, err := servertest.HTTP.Do(request)
		servertest.Check(t, err)
		if _ = response.Body.Close(); response.StatusCode != want {
			t.Errorf("from %s: status %d, want %d", origin, response.StatusCode, want)
		}
	}
}

func TestAUsedCodeIsNotSentToAChangedAddress(t *testing.T) {
	s := newScene(t, club(), 1, 600)
	s.election.Vote(1)
	s.quiet(1)
	_, e := s.replica()
	servertest.Check(t, e.People.EditVoter(t.Context(), 1, api.Person{Email: "new@example.org"}))
	s.askForLink("new@example.org")
	s.quiet(2) // the receipt, and the notice to the old address
	if found := s.letters("new@example.org", ""); len(found) > 0 {
		t.Errorf("the new address got %q", found[0].subject)
	}
}

func TestTrusteesAreToldOfEachTurnOnce(t *testing.T) {
	s := newScene(t, club(), 1, 600)
	s.election = s.site.Draft(committee(), 2)
	e, ctx := s.election, t.Context()
	if _, err := e.Admin.AddressTrustees(ctx, []string{"a@example.org", "A@example.org", ""}); err == nil {
		t.Error("one mailbox was given two seats")
	}
	electiontest.Must(e.Admin.SetMail(ctx, api.MailSettings{Contact: "help@example.org"}))
	for range 2 {
		electiontest.Must(e.Admin.AddressTrustees(ctx, []string{"a@example.org", "", "c@example.org"}))
		s.quiet(2)
	}
	invitation := s.await("c@example.org", "invited to be a trustee")
	wantText(t, invitation.body, e.Overview().Ceremony.Trustees[2].Invitation, "one sitting")
	if invitation.header.Get("Reply-To") != "" {
		t.Error("a reply would quote the invitation")
	}
	e.Ceremony() // in one sitting, which needs no mail
	s.site.Clock.Advance(time.Hour)
	s.quiet(2)
	e.Open()
	wantText(t, s.await("a@example.org", "Check your key").body, "/trustee#id="+e.Link.ID.String(), "must come back")
	s.quiet(4)
	e.Vote(1, 1)
	e.Close()
	s.await("c@example.org", "Your turn to count")
	s.quiet(8)
	e.Count(1, 2)
	s.quiet(8)
}

func TestATurnThatIsOverIsNotCountedAsWaiting(t *testing.T) {
	s := newScene(t, club(), 1, 600)
	s.reply("MAIL", 550)
	s.election = s.site.Draft(committee(), 1)
	reader, e := s.replica()
	waiting := func(want uint64) {
		t.Helper()
		servertest.Check(t, reader.Round(t.Context()))
		if got := electiontest.Must(reader.Report(t.Context(), e)).Trustees; got != (mail.Counts{Queued: want}) {
			t.Errorf("the mail to trustees is %+v, want %d waiting", got, want)
		}
	}
	electiontest.Must(s.election.Admin.AddressTrustees(t.Context(), []string{"a@example.org", "", "c@example.org"}))
	s.until("the outage", func(r mail.Report) bool { return r.Outage != "" })
	waiting(2)
	s.election.Ceremony()
	waiting(0)
	s.election.Open()
	waiting(2)
}

func TestTheSeatOfAReplacedTrusteeIsNotOfferedToTheirAddress(t *testing.T) {
	s := newScene(t, club(), 1, 600)
	s.election = s.site.Draft(committee(), 1)
	electiontest.Must(s.election.Admin.AddressTrustees(t.Context(), []string{"a@example.org", "", ""}))
	s.quiet(1)
	_, e := s.replica()
	servertest.Check(t, e.ReplaceTrustee(t.Context(), 1, "Somebody else"))
	s.quiet(1)
}

func TestAVoterIsWrittenToInTheLanguageOfTheList(t *testing.T) {
	s := newScene(t, club(), 2, 600)
	electiontest.Must(s.election.Admin.AddVoters(t.Context(), []api.Person{{Email: "voter1@example.org", Language: "Français"}}))
	s.start()
	s.await("voter0@example.org", "Your invitation")
	s.await("voter1@example.org", "Votre invitation")
}

func committee() election.Definition {
	d := club()
	d.Trustees = []string{"First", "Second", "Third"}
	return d
}
