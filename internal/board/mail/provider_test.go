package mail_test

import (
	"encoding/base64"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"net/textproto"
	"strings"
	"sync"
	"testing"
	"time"

	"narad/api"
	"narad/client"
	"narad/internal/board"
	"narad/internal/board/mail"
	"narad/internal/locale"
	et "narad/internal/testkit/electiontest"
	"narad/internal/testkit/servertest"
)

// A provider is a mail server on loopback whose every reply a test can choose, and a board
// whose mail moves only when the test says so.
type provider struct {
	t      *testing.T
	site   *servertest.Site
	config mail.Config
	mailer *mail.Mailer
	e      *board.Managed
	client client.Election

	mu    sync.Mutex
	lines []string
	// reply gives the answer to a command, or to "." for a message's end. "" is the usual one, and "-" none.
	reply func(line string) string
}

func newProvider(t *testing.T, voters int, edit func(*mail.Config)) *provider {
	t.Parallel()
	listener := et.Must(net.Listen("tcp", "127.0.0.1:0"))
	t.Cleanup(func() { _ = listener.Close() })
	p := &provider{t: t, site: servertest.Start(t, servertest.Together), reply: func(string) string { return "" }}
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			go p.serve(textproto.NewConn(conn))
		}
	}()
	d := et.Definition()
	d.Closes = p.site.Clock.Now().Add(7 * 24 * time.Hour)
	opened := p.site.Open(d, voters)
	p.client = opened.Admin
	p.config = mail.Config{SMTP: "smtp://" + listener.Addr().String(), From: "vote@example.org", PerMinute: 600}
	if edit != nil {
		edit(&p.config)
	}
	p.mailer = p.newMailer()
	p.e = p.manage(opened)
	return p
}

func (p *provider) manage(e *servertest.Election) *board.Managed {
	who := et.Must(p.site.Board.Accounts.Ensure(p.t.Context(), "secretary@example.org"))
	return et.Must(p.site.Board.Board.Manage(p.t.Context(), who, e.Link.Reference))
}

func (p *provider) newMailer() *mail.Mailer {
	return et.Must(mail.New(p.t.Context(), p.site.Board.Board, p.config))
}

func (p *provider) serve(conn *textproto.Conn) {
	defer conn.Close()
	_ = conn.PrintfLine("220 mail.example")
	for line, err := conn.ReadLine(); err == nil; line, err = conn.ReadLine() {
		usual := map[string]string{
			"EHLO": "250-mail.example\r\n250-SMTPUTF8\r\n250-ENHANCEDSTATUSCODES\r\n250 AUTH LOGIN XOAUTH2", "AUTH": "235 2.7.0 Accepted", "DATA": "354 Go on", "QUIT": "221 Bye",
		}[(line + "    ")[:4]]
		if p.answer(conn, line, usual) == "354 Go on" {
			body, _ := conn.ReadDotLines()
			p.mu.Lock()
			p.lines = append(p.lines, body...)
			p.mu.Unlock()
			p.answer(conn, ".", "")
		}
	}
}

func (p *provider) answer(conn *textproto.Conn, line, usual string) string {
	p.mu.Lock()
	p.lines = append(p.lines, line)
	reply := p.reply
	p.mu.Unlock()
	for _, answer := range []string{reply(line), usual, "250 2.0.0 OK"} {
		if answer != "" {
			if answer != "-" {
				_ = conn.PrintfLine("%s", answer)
			}
			return answer
		}
	}
	return ""
}

// on gives one answer to every line that starts with a prefix, and the usual to all else.
func (p *provider) on(prefix, answer string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.reply = func(line string) string { return map[bool]string{true: answer}[strings.HasPrefix(line, prefix)] }
}

func (p *provider) heard(prefix string) (lines []string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, line := range p.lines {
		if strings.HasPrefix(line, prefix) {
			lines = append(lines, line)
		}
	}
	return lines
}

// after lets time pass, sends what can be sent, and checks the invitations' counts.
func (p *provider) after(wait time.Duration, want mail.Counts) mail.Report {
	p.t.Helper()
	p.site.Clock.Advance(wait)
	servertest.Check(p.t, p.mailer.Start(p.t.Context(), p.e, mail.Wording{Language: locale.English}))
	for range 3 {
		servertest.Check(p.t, p.mailer.Round(p.t.Context()))
	}
	report := et.Must(p.mailer.Report(p.t.Context(), p.e))
	if report.Invitations != want {
		p.t.Fatalf("the invitations are %+v; want %+v (%s)", report.Invitations, want, report.Outage)
	}
	return report
}

func (p *provider) add(emails ...string) {
	for _, email := range emails {
		et.Must(p.client.AddVoters(p.t.Context(), []api.Person{{Email: email}}))
	}
}

func TestSMTPUTF8IsAskedForOnlyWhereAnAddressNeedsIt(t *testing.T) {
	p := newProvider(t, 1, func(c *mail.Config) { c.From = "wahl@bücher.example" })
	p.add("ann@münchen.example", "zoë@example.org")
	p.after(0, mail.Counts{Sent: 3})
	const sender = "MAIL FROM:<wahl@xn--bcher-kva.example>"
	if got := strings.Join(p.heard("MAIL"), "|"); got != sender+"|"+sender+"|"+sender+" SMTPUTF8" {
		t.Errorf("got %q", got)
	}
	wantText(t, strings.Join(p.heard(""), "\n"), "RCPT TO:<ann@xn--mnchen-3ya.example>", "To: <ann@xn--mnchen-3ya.example>", "RCPT TO:<zoë@example.org>")

	p.on("EHLO", "250 mail.example")
	p.add("josé@example.org", "bo@münchen.example")
	wantText(t, p.after(0, mail.Counts{Sent: 4, Failed: 1}).Failures[0].Reason, "before the @")
}

func TestTroubleOfTheAccountFailsNobody(t *testing.T) {
	p := newProvider(t, 5, nil)
	for _, c := range [][3]string{
		{"RCPT", "550 5.4.5 Daily user sending limit exceeded", "a limit of its provider (550 5.4.5)"},
		{"DATA", "550-5.4.5 Daily user sending limit exceeded.\r\n550 5.4.5 gsmtp", "a limit of its provider (550 5.4.5)"},
		{".", "554 5.2.0 STOREDRV.Submission.Exception:SubmissionQuotaExceededException", "(554 5.2.0)"},
		{".", "554 5.2.2 mailbox full", "(554 5.2.2)"},
		{"RCPT", "550 5.1.8 Access denied, bad outbound sender", "sender's address (550 5.1.8)"},
		{"RCPT", "554 Relay access denied", "every message"},
		{".", "554 5.7.1 Account suspended", "every message"},
	} {
		p.on(c[0], c[1])
		wantText(t, p.after(10*time.Minute, mail.Counts{Queued: 5}).Outage, c[2])
	}
	for range 30 { // longer than a deferred message is tried
		p.after(time.Hour, mail.Counts{Queued: 5})
	}
	p.on("", "")
	p.after(10*time.Minute, mail.Counts{Sent: 5})
}

func TestBadAddressesInARowStillFail(t *testing.T) {
	p := newProvider(t, 4, nil)
	p.on("RCPT", "550 5.1.1 No such user")
	p.after(0, mail.Counts{Failed: 4})

	// These replies do not blame the address, but other mail then gets through.
	p.on("RCPT TO:<bad", "550 Refused")
	p.add("bad1@example.org", "bad2@example.org", "bad3@example.org", "good@example.org")
	p.after(0, mail.Counts{Queued: 4, Failed: 4})
	p.after(time.Minute, mail.Counts{Sent: 1, Failed: 7})
}

func TestUrgentMailToBadAddressesDoesNotHoldUpTheRest(t *testing.T) {
	p := newProvider(t, 1, nil)
	p.on("RCPT TO:<secretary", "550 Refused")
	for range 3 {
		servertest.Check(t, p.mailer.SendTest(t.Context(), p.e, "secretary@example.org", mail.Wording{Language: locale.English}))
	}
	p.after(0, mail.Counts{Queued: 1})
	if tests := p.after(time.Minute, mail.Counts{Sent: 1}).Tests; tests != (mail.Counts{Failed: 3}) {
		t.Errorf("the tests are %+v", tests)
	}
}

func TestAQuotaThatRunsOutAgainDoesNotFailAllWhoWaited(t *testing.T) {
	p := newProvider(t, 9, nil)
	p.on("RCPT", "550 Quota")
	for range 9 {
		p.after(10*time.Minute, mail.Counts{Queued: 9})
	}
	left := 1
	p.mu.Lock()
	p.reply = func(line string) string {
		if strings.HasPrefix(line, "RCPT") {
			if left--; left < 0 {
				return "550 Quota"
			}
		}
		return ""
	}
	p.mu.Unlock()
	p.after(10*time.Minute, mail.Counts{Sent: 1, Failed: 3, Queued: 5})
}

func TestTheForecastCountsAddressesFromTheStartTime(t *testing.T) {
	p := newProvider(t, 3, func(c *mail.Config) { c.PerDay = 3 })
	late := func() string { return et.Must(p.mailer.Report(t.Context(), p.e)).Late }
	et.Must(p.client.AddVoters(t.Context(), []api.Person{{Name: "A"}, {Name: "B"}, {Name: "C"}, {Name: "D"}}))
	if late() != "" {
		t.Errorf("voters without an address draw %q", late())
	}

	d := et.Definition()
	d.Opens = p.site.Clock.Now().Add(30 * 24 * time.Hour)
	d.Closes = d.Opens.Add(24 * time.Hour)
	p.e = p.manage(p.site.Open(d, 4))
	if late() != "" {
		t.Errorf("two days of a month draw %q", late())
	}
	servertest.Check(t, p.mailer.Configure(t.Context(), p.e, api.MailSettings{AtStart: true}))
	p.after(0, mail.Counts{})
	wantText(t, late(), "last of 4 invitations")
}

func TestMailSlowsDownWhenToldAndRecovers(t *testing.T) {
	p := newProvider(t, 30, func(c *mail.Config) { c.PerMinute = 8 })
	p.on("MAIL", "421 4.4.2 Message submission rate for this client has exceeded the configured limit")
	wantText(t, p.after(0, mail.Counts{Queued: 30}).Outage, "more slowly")
	p.on("", "")
	p.after(time.Minute, mail.Counts{Queued: 26, Sent: 4})
	p.after(time.Minute, mail.Counts{Queued: 22, Sent: 8})
	p.after(10*time.Minute, mail.Counts{Queued: 14, Sent: 16})
	p.after(time.Hour, mail.Counts{Queued: 6, Sent: 24})
}

func TestPolicyAnswersSlowAllMailOnlyIfSeveralRecipientsGetThem(t *testing.T) {
	for _, answer := range []string{"450 4.7.0 Try again later", "454 4.7.1 Relay access denied"} {
		t.Run("one recipient, "+answer, func(t *testing.T) {
			p := newProvider(t, 8, func(c *mail.Config) { c.PerMinute = 12 })
			p.on("RCPT TO:<voter0@", answer)
			for range 3 {
				servertest.Check(t, p.mailer.SendTest(t.Context(), p.e, "voter0@example.org", mail.Wording{Language: locale.English}))
			}
			if r := p.after(0, mail.Counts{Queued: 1, Sent: 7}); r.Outage != "" || r.Tests != (mail.Counts{Queued: 3}) {
				t.Errorf("the tests are %+v, and all mail is held up by %q", r.Tests, r.Outage)
			}
			p.on("", "")
			p.after(time.Minute, mail.Counts{Sent: 8})
		})
		for command, tries := range map[string]int{"RCPT": 3, "MAIL": 1} {
			t.Run("every "+command+", "+answer, func(t *testing.T) {
				p := newProvider(t, 8, func(c *mail.Config) { c.PerMinute = 8 })
				p.on(command, answer)
				wantText(t, p.after(0, mail.Counts{Queued: 8}).Outage, answer[:9])
				if got := len(p.heard(command)); got != tries {
					t.Errorf("mail stopped after %d messages, want %d", got, tries)
				}
				p.on("", "")
				p.after(time.Minute, mail.Counts{Queued: 4, Sent: 4})
			})
		}
	}
}

func TestDailyLimitIsKeptAndForeseen(t *testing.T) {
	p := newProvider(t, 7, func(c *mail.Config) { c.PerDay = 3 })
	wantText(t, et.Must(p.mailer.Report(t.Context(), p.e)).Late, "3 messages a day", "last of 7 invitations", "3 January 2020")
	if late := et.Must(et.Must(mail.New(t.Context(), p.site.Board.Board, mail.Config{SMTP: p.config.SMTP, From: p.config.From, PerMinute: 1})).Report(t.Context(), p.e)).Late; late != "" {
		t.Errorf("seven minutes of a week draw %q", late)
	}
	wantText(t, p.after(0, mail.Counts{Queued: 4, Sent: 3}).Outage, "3 messages a day")
	p.after(23*time.Hour, mail.Counts{Queued: 4, Sent: 3})
	p.after(time.Hour, mail.Counts{Queued: 1, Sent: 6})

	for url, want := range map[string][2]int{
		"smtp://a:b@SMTP.office365.com": {30, 10_000}, "smtps://a%40gmail.com:b@smtp.gmail.com": {600, 500}, "smtps://a:b@smtp.gmail.com": {600, 2000}, "smtp://mail.invalid": {600, 0},
	} {
		if got := et.Must(mail.New(t.Context(), p.site.Board.Board, mail.Config{SMTP: url, From: p.config.From, PerMinute: 600})).Limits(); got != want {
			t.Errorf("%s: got %v", url, got)
		}
	}
}

func TestServerThatNeverAnswersAMessageGetsItTwiceAtMost(t *testing.T) {
	p := newProvider(t, 1, nil)
	if p.mailer.AnswerWait() != 10*time.Minute {
		t.Errorf("the wait is %v", p.mailer.AnswerWait())
	}
	p.mailer.Hurry(50*time.Millisecond, time.Minute)
	p.on(".", "-")
	p.after(0, mail.Counts{Queued: 1})
	wantText(t, p.after(time.Hour, mail.Counts{Failed: 1}).Failures[0].Reason, "may have arrived")
	if p.after(time.Hour, mail.Counts{Failed: 1}); len(p.heard("DATA")) != 2 {
		t.Errorf("it was sent %d times", len(p.heard("DATA")))
	}
}

func TestNoReplicaSendsWhatASlowServerIsStillTaking(t *testing.T) {
	p := newProvider(t, 1, nil)
	p.mailer.Hurry(10*time.Minute, 10*time.Millisecond)
	other, taking, answered := p.newMailer(), make(chan bool), make(chan bool)
	p.reply = func(line string) string {
		if line == "." {
			taking <- true
			<-answered
		}
		return ""
	}
	servertest.Check(t, p.mailer.Start(t.Context(), p.e, mail.Wording{Language: locale.English}))
	done := make(chan error)
	go func() { done <- p.mailer.Round(t.Context()) }()
	<-taking
	for range 2 {
		p.site.Clock.Advance(9 * time.Minute)
		servertest.Eventually(t, "the lease's renewal", func() bool {
			return et.Must(p.site.Board.Board.DB.Get(t.Context(), []any{new(int)}, `SELECT 1 FROM mails WHERE due >= $1`, p.site.Clock.Now().Unix()+600))
		})
	}
	if n := et.Must(other.Claim(t.Context(), p.e.Reference)); n != 0 {
		t.Errorf("another replica claimed %d", n)
	}
	close(answered)
	servertest.Check(t, <-done)
	p.after(0, mail.Counts{Sent: 1})
}

// tokenServer is a provider's token endpoint, as RFC 6749 has it. It notes each grant.
func tokenServer(t *testing.T, lifetime int, grants *[]string) string {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		if r.PostFormValue("client_id") != "app" || r.PostFormValue("client_secret") != "hunter2" {
			w.WriteHeader(http.StatusUnauthorized)
			_, _ = fmt.Fprintf(w, `{"error": "invalid_client", "error_description": "not %s"}`, r.PostFormValue("client_secret"))
			return
		}
		*grants = append(*grants, r.PostFormValue("grant_type")+" "+r.PostFormValue("refresh_token")+r.PostFormValue("scope"))
		_, _ = fmt.Fprintf(w, `{"token_type": "Bearer", "access_token": "access%d", "refresh_token": "refresh%[1]d", "expires_in": %d}`, len(*grants), lifetime)
	}))
	t.Cleanup(server.Close)
	return server.URL
}

func withTokens(o mail.OAuth) func(*mail.Config) {
	return func(c *mail.Config) { c.SMTP, c.OAuth = strings.Replace(c.SMTP, "//", "//vote%40example.org@", 1), o }
}

func signIn(token string) string {
	return "AUTH XOAUTH2 " + base64.StdEncoding.EncodeToString([]byte("user=vote@example.org\x01auth=Bearer "+token+"\x01\x01"))
}

func TestTokensThatRunOutAreRefreshed(t *testing.T) {
	var grants []string
	p := newProvider(t, 1, withTokens(mail.OAuth{ClientID: "app", ClientSecret: "hunter2", RefreshToken: "refresh0", TokenURL: tokenServer(t, 1, &grants)}))
	p.after(0, mail.Counts{Sent: 1})
	p.add("late@example.org")
	p.after(0, mail.Counts{Sent: 2})
	if got := fmt.Sprint(grants, p.heard("AUTH")); got != fmt.Sprint([]string{"refresh_token refresh0", "refresh_token refresh1"}, []string{signIn("access1"), signIn("access2")}) {
		t.Errorf("got %s", got)
	}
}

func TestAppSignsInAsItselfAndDropsARefusedToken(t *testing.T) {
	var grants []string
	p := newProvider(t, 1, withTokens(mail.OAuth{ClientID: "app", ClientSecret: "hunter2", TokenURL: tokenServer(t, 3600, &grants)}))
	p.on(signIn("access1"), "535 5.7.3 Authentication unsuccessful")
	wantText(t, p.after(0, mail.Counts{Queued: 1}).Outage, "(535)")
	p.after(time.Minute, mail.Counts{Sent: 1})
	p.add("late@example.org")
	if p.after(0, mail.Counts{Sent: 2}); len(grants) != 2 || grants[1] != "client_credentials https://outlook.office365.com/.default" {
		t.Errorf("the grants are %q", grants)
	}

	p.config.OAuth.ClientSecret = "hunter3"
	p.mailer = p.newMailer()
	p.add("later@example.org")
	if outage := p.after(0, mail.Counts{Queued: 1, Sent: 2}).Outage; !strings.Contains(outage, "(invalid_client)") || strings.Contains(outage, "hunter") {
		t.Errorf("got %q", outage)
	}
}
