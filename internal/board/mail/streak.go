package mail

import (
	"context"
	"strings"
)

// streakLength is how many different messages in a row must get one vague reply for it to be
// taken as the account's trouble. If it only defers them, they must be to different recipients.
const streakLength = 3

const everyMessage = " It says so of every message, so the trouble seems to be the mail account's."

// A streak is the messages that have just got the same vague reply. Only Run uses it.
type streak struct {
	reason     string
	jobs       map[jobKey]bool
	recipients map[string]bool
	// blamable is how many suspects may yet be given up because the server has taken another
	// message. It is small, since a quota may run out again among them.
	blamable int
}

// suspect reports whether a job's last refusal was put down to the account.
func (j job) suspect() bool { return strings.HasSuffix(j.detail, everyMessage) }

type jobKey struct {
	reference    string
	kind         Kind
	voter, entry uint64
}

// reconsider turns a verdict on one message into one on the account, once enough messages in a
// row have got it. Those of them that were given up are queued again.
func (m *Mailer) reconsider(ctx context.Context, reference, to string, j job, v verdict) (verdict, error) {
	s := &m.streak
	switch {
	case v.outcome == accepted:
		*s = streak{blamable: streakLength}
		return v, nil
	case !v.vague:
		return v, nil
	case j.suspect() && s.blamable > 0:
		s.blamable--
		return v, nil
	case v.reason != s.reason:
		s.reason, s.jobs, s.recipients = v.reason, map[jobKey]bool{}, map[string]bool{}
	}
	if len(s.jobs) < streakLength {
		s.jobs[jobKey{reference, j.kind, j.voter, j.entry}] = true
	}
	if len(s.recipients) < streakLength {
		s.recipients[to] = true
	}
	if len(s.jobs) < streakLength || v.outcome == deferred && len(s.recipients) < streakLength {
		return v, nil
	}
	s.blamable = 0
	account := verdict{outcome: outage, reason: v.reason + everyMessage, vague: true}
	if v.outcome == deferred {
		account.outcome = throttled
	}
	for key := range s.jobs {
		err := m.db.Write(ctx, `UPDATE mails SET state = 'queued', due = $5, detail = $6 WHERE election = $1 AND kind = $2 AND voter = $3 AND entry = $4
			AND state = 'failed' AND detail = $7`, key.reference, key.kind, key.voter, key.entry, m.now()+1, account.reason, v.reason)
		if err != nil {
			return v, err
		}
	}
	return account, nil
}
