package organiser

import (
	"strings"
	"testing"

	"narad/api"
	"narad/internal/board/mail"
)

func TestMailThatDidNotArriveIsNamed(t *testing.T) {
	for want, report := range map[string]mail.Report{
		"No invitation has been sent":          {},
		"2 invitations could not be delivered": {Started: true, Invitations: mail.Counts{Sent: 1, Failed: 2}},
		"with 3 invitations still waiting":     {Started: true, Invitations: mail.Counts{Queued: 3}, Outage: "no answer"},
		"vote yet. Too slow.":                  {Late: "Too slow."},
		"slow to leave. Too slow.":             {Started: true, Invitations: mail.Counts{Queued: 3}, Late: "Too slow."},
		"":                                     {Started: true, Invitations: mail.Counts{Sent: 1, Queued: 2}},
	} {
		if got := undelivered(&api.Status{Voters: 3}, report, true); !strings.Contains(got, want) || (got == "") != (want == "") {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestVotersWhoSignInNeedNoInvitation(t *testing.T) {
	s := &api.Status{Voters: 3, SignIn: &api.SignInOffer{}}
	for _, canMail := range []bool{true, false} {
		if got := undelivered(s, mail.Report{}, canMail); got != "" {
			t.Errorf("got %q", got)
		}
	}
	if got := undelivered(s, mail.Report{Started: true, Invitations: mail.Counts{Failed: 1}}, true); got == "" {
		t.Error("an invitation that failed is not named")
	}
}
