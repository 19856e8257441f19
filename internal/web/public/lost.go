package public

import (
	"net/http"

	"narad/internal/board/mail"
	"narad/internal/transport/httpapi"
	"narad/internal/web"
)

const maxLostForm = 4 << 10

// lostLink shows the form on which a voter asks for their link, and takes it. The answer
// does not repeat the address, so that it is the same for any.
func (p *pages) lostLink(w http.ResponseWriter, r *http.Request) error {
	snapshot, err := p.board.Snapshot(r.Context(), r.PathValue("reference"))
	if err != nil {
		return err
	}
	data := struct {
		view
		Answer mail.Asked
	}{view: view{Snapshot: snapshot, Path: "/e/" + snapshot.Rules.Reference}}
	sends, err := p.mailer.SendsLinks(r.Context(), snapshot)
	if !sends {
		data.Answer = mail.Unavailable
	} else if r.Method == http.MethodPost {
		if p.origins.Check(r) != nil {
			return httpapi.Forbidden("this form was sent from another site; ask for your link on the election's own page")
		}
		r.Body = http.MaxBytesReader(w, r.Body, maxLostForm)
		data.Answer, err = p.mailer.AskForLink(r.Context(), snapshot, httpapi.Client(r), r.PostFormValue("address"))
	}
	if err != nil {
		return err
	}
	if data.Answer == mail.NoAddress {
		data.Typed = r.PostFormValue("address")
	}
	out := page(r, web.Language(r).Text("lost.title"), data)
	out.Status = map[mail.Asked]int{mail.NoAddress: http.StatusBadRequest, mail.TooOften: http.StatusTooManyRequests}[data.Answer]
	return p.templates.Render(w, "lost", out)
}
