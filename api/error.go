package api

import (
	"errors"
	"io"
	"net"
	"net/http"
	"strings"

	"narad/election"
)

// RulePrefix starts the type of an Error for a broken rule; the rule's name follows.
const RulePrefix = "urn:narad:rule:"

// An Error is a server's refusal, as in RFC 9457. If a rule of the election was
// broken, it wraps an *election.Rejection.
type Error struct {
	Status int    `json:"status"`
	Type   string `json:"type,omitempty"`
	Detail string `json:"detail"`
	Errors []struct {
		Message  string `json:"message"`
		Location string `json:"location"`
	} `json:"errors,omitempty"`
}

func (e *Error) Error() string {
	if rejection := e.Unwrap(); rejection != nil {
		return rejection.Error()
	}
	text := e.Detail
	for _, part := range e.Errors {
		text += "; " + part.Location + ": " + part.Message
	}
	return text
}

func (e *Error) Unwrap() error {
	if rule, ok := strings.CutPrefix(e.Type, RulePrefix); ok {
		return &election.Rejection{Rule: rule, Reason: e.Detail}
	}
	return nil
}

// Refused reports whether err is a server's final word that it did not do what
// was asked. After any other error the request may have taken effect, and it is
// safe to send it again.
func Refused(err error) bool {
	e, ok := errors.AsType[*Error](err)
	return ok && e.Status < http.StatusInternalServerError && e.Status != http.StatusTooManyRequests && e.Status != http.StatusRequestTimeout
}

// Transient reports whether err is an outage or an overload, which may pass.
func Transient(err error) bool {
	_, answered := errors.AsType[*Error](err)
	_, network := errors.AsType[*net.OpError](err)
	return (answered && !Refused(err)) || network || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
}
