package mail

import (
	"context"
	"crypto/sha256"
	"encoding/binary"

	"narad/api"
	"narad/internal/board"
	"narad/internal/locale"
	"narad/internal/store/database"
	"narad/internal/transport/httpapi"
)

// turnGrace is how many seconds a turn in making the key waits for its mail. An open
// page takes the turn sooner, so trustees who sit together get none.
const turnGrace = 120

const together = "It is quickest if all trustees keep the page open at the same time, on a call or in one room: then you finish in one sitting. "

// turnLetters says, for each step, what it is and what is left after it.
var turnLetters = map[string]struct{ subject, task, button, left string }{
	"join": {"You are invited to be a trustee", "You are invited to be a trustee. Trustees hold the key that counts the votes: you save your part of it as a small file, and need only a browser.",
		"Make my key file", together + "Otherwise you must come back up to three times, and get a message each time. You are needed again when voting opens, and for the count."},
	"commit": {"Your turn to make the key (1 of 3)", "Every trustee has joined, and the key is being made. Load your key file, and the page does the rest.",
		"Take my turn", together + "Otherwise up to two more turns follow before voting can open, each with a message."},
	"deal": {"Your turn to make the key (2 of 3)", "The others are waiting for you. Load your key file, and the page does the rest.",
		"Take my turn", together + "Otherwise one more turn follows before voting can open, with a message."},
	"confirm": {"Your turn to confirm the key (3 of 3)", "Load your key file, and compare the fingerprint on the page with the other trustees, in person or by phone.",
		"Confirm the key", "This is the last turn before voting can open. You get a message when it opens, and another for the count."},
	"check": {"Check your key", "The election has opened. Load your key file now: the page checks that the election uses your key, and shows the election code to announce to the voters.",
		"Check my key", "You must come back after voting closes, to count. You get a message then; keep your key file safe."},
	"mix": {"Your turn to count: shuffle the ballots", "Voting has closed. Load your key file: the page checks the ballots and shuffles them, so that nobody can tell whose is whose.",
		"Start the count", "A second turn follows once enough trustees have shuffled. Leave the page open, or come back when you get the next message."},
	"decrypt": {"Your turn to count", "Voting has closed, and the votes are ready to be counted. Load your key file: the page checks the ballots, and then does your part.",
		"Count the votes", "This is your last turn. The result appears once enough trustees have taken theirs."},
}

// A turn is a trustee's present turn, with their address if it is known.
type turn struct {
	board.Turn
	title, email string
}

// entry names a turn in the queue, so that it is mailed to an address only once.
func (t turn) entry() uint64 {
	digest := sha256.Sum256([]byte(t.Step + "\x00" + t.Occasion + "\x00" + t.email))
	return binary.BigEndian.Uint64(digest[:]) >> 2
}

func (t turn) due() bool { return t.email != "" && t.Step != "" }

func (t turn) letter(contact string) Letter {
	words, title := turnLetters[t.Step], locale.Isolate(t.title)
	link, caution := part{Text: "The trustees’ page:", Link: t.Link, Button: words.button}, "Never send your key file to anyone: no organiser needs it."
	if t.Step == "join" {
		link.Text, link.secret, caution = "Your personal invitation:", true, "Do not forward this message: its link works once, for whoever holds it."
	}
	return layOut(locale.English, words.subject+": "+title, contact, part{Text: "Hello " + locale.Isolate(t.Name) + ","},
		part{Text: "This is about “" + title + "”. " + words.task}, link, part{Text: words.left}, part{Text: caution})
}

// turns returns every trustee's turn, or none if no address was ever given.
func (m *Mailer) turns(ctx context.Context, reference string) (turns []turn, err error) {
	type seat struct {
		number int
		name   string
	}
	addresses := map[seat]string{}
	var s seat
	var email string
	err = m.db.Each(ctx, database.Into{&s.number, &s.name, &email}, func() { addresses[s] = email },
		`SELECT number, name, email FROM mail_trustees WHERE election = $1`, reference)
	if err != nil || len(addresses) == 0 {
		return nil, err
	}
	title, present, err := m.board.Turns(ctx, reference)
	for _, t := range present {
		turns = append(turns, turn{t, title, addresses[seat{t.Number, t.Name}]})
	}
	return turns, err
}

func (m *Mailer) turnStatus(ctx context.Context, reference string, t turn) (s Status, err error) {
	_, err = m.db.Get(ctx, database.Into{&s.State, &s.Detail},
		`SELECT state, detail FROM mails WHERE election = $1 AND kind = $2 AND voter = $3 AND entry = $4`, reference, Trustee, t.Number, t.entry())
	return s, err
}

// waitingTurns counts the queued mail that is still wanted. That about a turn which is over
// stays in the queue until it falls due, and is then dropped.
func (m *Mailer) waitingTurns(ctx context.Context, reference string) (n uint64, err error) {
	turns, err := m.turns(ctx, reference)
	for i := 0; i < len(turns) && err == nil; i++ {
		var s Status
		if s, err = m.turnStatus(ctx, reference, turns[i]); s.State == queued {
			n++
		}
	}
	return n, err
}

// feedTurns queues each turn that the queue does not know yet.
func (m *Mailer) feedTurns(ctx context.Context, reference string) error {
	turns, err := m.turns(ctx, reference)
	for i := 0; i < len(turns) && err == nil; i++ {
		t := turns[i]
		var known Status
		if known, err = m.turnStatus(ctx, reference, t); err != nil || known.State != "" || !t.due() {
			continue
		}
		var due int64
		if t.Step == "commit" || t.Step == "deal" || t.Step == "confirm" {
			due = m.now() + turnGrace
		}
		err = m.db.Write(ctx, `INSERT INTO mails (election, kind, voter, entry, due) VALUES ($1, $2, $3, $4, $5) ON CONFLICT DO NOTHING`,
			reference, Trustee, t.Number, t.entry(), due)
	}
	return err
}

// prepareTurn is prepare for a trustee. It drops a turn that is over.
func (m *Mailer) prepareTurn(ctx context.Context, g mailing, j *job) (to string, letter Letter, err error) {
	turns, err := m.turns(ctx, g.reference)
	if err != nil {
		return "", letter, err
	}
	for _, t := range turns {
		if t.due() && uint64(t.Number) == j.voter && t.entry() == j.entry {
			return t.email, t.letter(g.contact), nil
		}
	}
	j.state = ""
	return "", letter, nil
}

// Trustees returns each trustee's address, and what became of the mail about their present turn.
func (m *Mailer) Trustees(ctx context.Context, e *board.Managed) ([]api.TrusteeMail, error) {
	_, seats, err := m.board.Turns(ctx, e.Reference)
	if err != nil {
		return nil, err
	}
	list := make([]api.TrusteeMail, len(seats))
	for i, seat := range seats {
		list[i].Name = seat.Name
	}
	turns, err := m.turns(ctx, e.Reference)
	for i := 0; i < min(len(turns), len(list)) && err == nil; i++ {
		if list[i].Email = turns[i].email; turns[i].due() {
			var s Status
			s, err = m.turnStatus(ctx, e.Reference, turns[i])
			list[i].Subject, list[i].State, list[i].Detail = turnLetters[turns[i].Step].subject, s.State, s.Detail
		}
	}
	return list, err
}

// CheckTrustees refuses addresses that AddressTrustees would refuse for a committee of these names.
func (m *Mailer) CheckTrustees(names, addresses []string) error {
	if !m.Enabled() {
		return errNoMail
	}
	if len(addresses) != len(names) {
		return httpapi.Invalid("there are %d trustees and %d addresses; give one for each in order, empty for a trustee who gets no mail", len(names), len(addresses))
	}
	holders := map[string]string{}
	for i, typed := range addresses {
		address, ok := plainAddress(typed)
		if !ok {
			return httpapi.Invalid("the address of %s is not an e-mail address; write one such as name@example.org, or leave it empty", names[i])
		}
		if other, taken := holders[address]; taken && address != "" {
			return httpapi.Invalid("%s and %s have the same address, whose reader could take both seats; give each their own", other, names[i])
		}
		holders[address] = names[i]
	}
	return nil
}

// AddressTrustees sets the trustees' addresses, in the order of their seats. They are no
// part of the manifest, so they can change at any time. A failed message is tried again.
func (m *Mailer) AddressTrustees(ctx context.Context, e *board.Managed, addresses []string) error {
	o, err := e.Progress(ctx)
	if err != nil {
		return err
	}
	names, _ := o.Definition.Committee()
	if err := m.CheckTrustees(names, addresses); err != nil {
		return err
	}
	defer m.nudge()
	err = m.db.Update(ctx, func(q database.Querier) error {
		err := q.Exec(ctx, `DELETE FROM mail_trustees WHERE election = $1`, e.Reference)
		for i := 0; i < len(names) && err == nil; i++ {
			if address, _ := plainAddress(addresses[i]); address != "" {
				err = q.Exec(ctx, `INSERT INTO mail_trustees (election, number, name, email) VALUES ($1, $2, $3, $4)`, e.Reference, i+1, names[i], address)
			}
		}
		if err == nil {
			err = q.Exec(ctx, `UPDATE mailings SET finished = FALSE WHERE election = $1`, e.Reference)
		}
		if err != nil {
			return err
		}
		return q.Exec(ctx, `DELETE FROM mails WHERE election = $1 AND state = 'failed' AND kind = $2`, e.Reference, Trustee)
	})
	if err != nil {
		return err
	}
	return m.feedTurns(ctx, e.Reference)
}
