package organiser

import (
	"fmt"
	"strings"

	"narad/api"
	"narad/election"
	"narad/internal/board/mail"
)

// undelivered says why an open election's voters may not have their links, or returns "".
func undelivered(s *api.Status, r mail.Report, canMail bool) string {
	handedOut := s.Codes != nil && (s.Codes.Seen > 0 || s.Codes.Unrecorded)
	switch {
	case r.Invitations.Failed > 0:
		return fmt.Sprintf("%s could not be delivered. Correct the addresses and send again, or print slips.", counted(r.Invitations.Failed, "invitation"))
	case r.Invitations.Queued > 0 && r.Outage != "":
		return fmt.Sprintf("Mail is not going out, with %s still waiting.", counted(r.Invitations.Queued, "invitation"))
	case r.Late != "" && r.Started:
		return "The invitations are slow to leave. " + r.Late
	case r.Started || s.Ballots == s.Voters || s.SignIn != nil:
		return ""
	case !handedOut && canMail:
		return strings.TrimSpace("No invitation has been sent, so nobody can vote yet. " + r.Late)
	case !handedOut:
		return "Nobody has been given their voting link, so nobody can vote yet. This server sends no mail: print slips, or download the mail-merge file."
	case !s.Codes.Unrecorded && s.Codes.Seen < s.Voters:
		return fmt.Sprintf("No invitation has been sent, and you have seen or printed the links of only %d of %d voters.", s.Codes.Seen, s.Voters)
	}
	return ""
}

func (q *request) undelivered(o *api.Overview) (string, error) {
	if o.Stage != election.Voting || o.Definition.Registrar != "" {
		return "", nil
	}
	report, err := q.pages.mailer.Report(q, q.Election)
	return undelivered(o.Status, report, q.pages.mailer.Enabled()), err
}
