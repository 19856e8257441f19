package web

import (
	"net/http"
	"net/url"
	"regexp"
)

// rewritten matches a decoded address that holds what was a link's fragment.
var rewritten = regexp.MustCompile(`^(?:(/e/[a-z0-9]+(?:/[a-z-]+)?)(\?[\w=&-]*)?#([a-z]+=[^?]*)|(/(?:setup|reset|join|enter))#([^?]*))`)

// mended returns the link whose # a mail filter encoded, once or more, or else "".
func mended(address string) string {
	for range 3 {
		decoded, err := url.PathUnescape(address)
		if err != nil || decoded == address {
			break
		}
		address = decoded
	}
	m := rewritten.FindStringSubmatch(address)
	if m == nil {
		return ""
	}
	return m[1] + m[2] + m[4] + (&url.URL{Fragment: m[3] + m[5]}).String()
}

// mendLinks sends the browser on to the link as it was written. The request holds a
// secret, so next never sees it, and nothing logs or counts it.
func mendLinks(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if link := mended(r.URL.RequestURI()); link != "" {
			w.Header().Set("Location", link)
			w.WriteHeader(http.StatusSeeOther)
			return
		}
		next.ServeHTTP(w, r)
	})
}
