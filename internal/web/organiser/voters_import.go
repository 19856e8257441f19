package organiser

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"time"

	"narad/internal/board/people"
	"narad/internal/files/roll"
	"narad/internal/transport/httpapi"
)

const (
	// smallRoll is the most bytes that are read without waiting for a turn.
	smallRoll = 1 << 20
	// rollUploadTime keeps a trickling upload from holding the turn.
	rollUploadTime = time.Hour
	// importStretch is how long one request adds voters before it shows its progress.
	importStretch = 3 * time.Second
)

var errRollTooLarge = &httpapi.Error{Status: http.StatusRequestEntityTooLarge, Text: fmt.Sprintf(
	"the list is over the limit of %d MiB for a file or %d MiB for pasted text, so nobody was added; upload a file without the columns that are not needed",
	roll.MaxBytes>>20, maxForm>>20)}

func (p *pages) importRoutes() {
	turns := make(chan struct{}, 1)
	p.manage("GET", "/voters/import", func(q *request) error { return q.showUpload("", nil) })
	p.manage("POST", "/voters/import", func(q *request) error {
		u := &rollUpload{q: q, rollTurn: rollTurn{turns: turns}}
		switch refusal, err := u.stage(); {
		case err != nil:
			return q.showUpload(string(u.pasted), err)
		case refusal != nil:
			return q.showImport(refusal)
		}
		return q.back("/voters/import/review")
	})
	p.manage("GET", "/voters/import/review", func(q *request) error { return q.showImport(nil) })
	p.manage("POST", "/voters/import/review", func(q *request) error {
		again, err := func() (bool, error) {
			t := &rollTurn{turns: turns}
			defer t.end()
			return q.reread(t)
		}()
		switch do := q.field("do"); {
		case err != nil:
			return q.showImport(err)
		case do == "find" || do == "next" || do == "previous":
			return q.back("/voters/import/review#rows")
		case again:
			return q.back("/voters/import/review?updated")
		}
		confirmed := people.Corrections{Details: q.field("details") == "file", Removals: q.field("missing") == "remove"}
		if err := q.Election.People.ConfirmImport(q, q.field("import"), confirmed); err != nil {
			return q.showImport(err)
		}
		for end := time.Now().Add(importStretch); time.Now().Before(end); {
			finished, err := q.Election.People.AdvanceImport(q, q.field("import"), q.field("weights") == "file")
			if err == nil {
				err = q.dropUploadOf(q.field("import"))
			}
			if err != nil {
				return q.showImport(err)
			}
			if finished {
				return q.finishImport()
			}
		}
		return q.back("/voters/import/review?running")
	})
	p.manage("POST", "/voters/import/cancel", func(q *request) error {
		begun, err := q.Election.People.Import(q)
		if err == nil && begun != nil && begun.ID == q.field("import") && begun.Partial() { // its corrections so far stand
			err = p.mailer.Reinvite(q, q.Election, begun.Reissued...)
		}
		if err != nil {
			return err
		}
		if err := cmp.Or(q.dropUploadOf(q.field("import")), q.Election.People.DropUpload(q, q.field("upload")), q.Election.People.DropImport(q, q.field("import"))); err != nil {
			return err
		}
		return q.back("/voters")
	})
}

// dropUploadOf erases the file that an import was read from.
func (q *request) dropUploadOf(id string) error {
	u, err := q.Election.People.Upload(q)
	if err != nil || u == nil || id == "" || u.Import != id {
		return err
	}
	return q.Election.People.DropUpload(q, u.ID)
}

// finishImport invites again those whose credentials the import replaced.
func (q *request) finishImport() error {
	done, err := q.Election.People.Import(q)
	if err == nil && done != nil {
		err = q.pages.mailer.Reinvite(q, q.Election, done.Reissued...)
	}
	if err != nil {
		return err
	}
	return q.back("/voters?done=imported")
}

// A rollTurn is a request's leave to read a large list. That takes much memory, so they take turns.
type rollTurn struct {
	turns chan struct{}
	taken bool
}

func (t *rollTurn) take(ctx context.Context) error {
	if !t.taken {
		select {
		case t.turns <- struct{}{}:
			t.taken = true
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

func (t *rollTurn) end() {
	if t.taken {
		<-t.turns
	}
}

// A rollUpload is a list of voters that is being received.
type rollUpload struct {
	rollTurn
	q            *request
	file, pasted []byte
	chosen       bool // a file was chosen, even if it is empty
}

// stage keeps and reads the list. With a refusal, it has a preview on which that may be lifted.
func (u *rollUpload) stage() (refusal, err error) {
	defer u.end()
	if err := u.receive(); err != nil {
		if _, over := errors.AsType[*http.MaxBytesError](err); over || errors.Is(err, errRollTooLarge) {
			return nil, errRollTooLarge
		}
		return nil, httpapi.Invalid("the upload did not arrive whole, so nobody was added; try again")
	}
	data, pasted := u.file, len(bytes.TrimSpace(u.pasted)) > 0
	switch {
	case u.chosen && pasted:
		return nil, httpapi.Invalid("there is both a file and a pasted list; import one, then the other")
	case pasted:
		data = u.pasted
	case !u.chosen:
		return nil, httpapi.Invalid("choose a file, or paste a list")
	}
	list := u.q.Election.People
	scale, err := list.Scale(u.q)
	if err != nil {
		return nil, err
	}
	kept := &people.Upload{Pasted: pasted, Heavy: u.taken, Options: roll.Options{Scale: scale > 0}}
	if err := list.KeepUpload(u.q, kept, data); err != nil {
		return nil, err
	}
	u.file = nil // so that it can be freed once it has been read
	return u.q.readUpload(kept, data)
}

func (u *rollUpload) receive() error {
	// A browser shows no answer until it has sent everything, so some excess is read.
	u.q.r.Body = http.MaxBytesReader(u.q.w, u.q.r.Body, 4*roll.MaxBytes)
	parts, err := u.q.r.MultipartReader()
	if err != nil {
		return err
	}
	var refusal error
	for {
		part, err := parts.NextPart()
		if err == io.EOF { //nolint:errorlint // a wrapped EOF is an upload that was cut short
			return refusal
		}
		if err != nil {
			return err
		}
		switch part.FormName() {
		case "file":
			u.file, err = u.read(part, roll.MaxBytes)
			u.chosen = part.FileName() != "" || len(u.file) > 0
		case "list":
			u.pasted, err = u.read(part, maxForm)
		}
		if errors.Is(err, errRollTooLarge) {
			refusal = err
		} else if err != nil {
			return err
		}
	}
}

func (u *rollUpload) read(part io.Reader, limit int64) ([]byte, error) {
	var data bytes.Buffer
	n, err := data.ReadFrom(io.LimitReader(part, smallRoll))
	// A workbook is a zip archive, which can be large however small it looks.
	if err != nil || n < smallRoll && !bytes.HasPrefix(data.Bytes(), []byte("PK\x03\x04")) {
		return data.Bytes(), err
	}
	if !u.taken {
		if err := u.take(u.q); err != nil {
			return nil, err
		}
		_ = http.NewResponseController(u.q.w).SetReadDeadline(time.Now().Add(rollUploadTime))
	}
	if more, err := data.ReadFrom(io.LimitReader(part, limit-n+1)); err != nil || n+more > limit {
		return nil, cmp.Or[error](err, errRollTooLarge)
	}
	return data.Bytes(), nil
}

// An uploadForm is what the form for a list is given.
type uploadForm struct {
	voterFrame
	Pasted string
}

// MaxBytes, MaxMiB and MaxVoters are the limits of a file.
func (uploadForm) MaxBytes() uint64  { return roll.MaxBytes }
func (uploadForm) MaxMiB() uint64    { return roll.MaxBytes >> 20 }
func (uploadForm) MaxVoters() uint64 { return roll.MaxVoters }

func (q *request) showUpload(pasted string, problem error) error {
	frame, err := q.voterFrame()
	if err != nil {
		return err
	}
	return q.render("voters-import", voterPage("Import voters"), uploadForm{frame, pasted}, problem)
}
