package server

import (
	"net/http"
	"net/http/httptest"
	"testing"
)

func TestAPanicInTheInProcessCollectorFailsTheCall(t *testing.T) {
	transport := inProcess{http.HandlerFunc(func(http.ResponseWriter, *http.Request) { panic("a bug") })}
	resp, err := transport.RoundTrip(httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/", nil))
	if err == nil {
		t.Fatalf("got an answer; closing it gave %v", resp.Body.Close())
	}
}
