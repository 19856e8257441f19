package server

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"runtime/debug"
)

// inProcess is a transport that calls a handler, with no socket between.
type inProcess struct{ handler http.Handler }

func (t inProcess) RoundTrip(req *http.Request) (_ *http.Response, err error) {
	// As over a socket, a handler's panic fails the call and spares the process.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the handler panicked: %v\n%s", cause, debug.Stack())
		}
	}()
	if req.Body == nil {
		req = req.Clone(req.Context())
		req.Body = http.NoBody
	}
	defer req.Body.Close()
	w := &answer{header: http.Header{}, status: http.StatusOK}
	t.handler.ServeHTTP(w, req)
	return &http.Response{StatusCode: w.status, Status: http.StatusText(w.status), Header: w.header, Body: io.NopCloser(&w.Buffer), Request: req}, nil
}

// An answer is an http.ResponseWriter in memory.
type answer struct {
	bytes.Buffer
	header http.Header
	status int
}

func (a *answer) Header() http.Header    { return a.header }
func (a *answer) WriteHeader(status int) { a.status = status }
