package server

import (
	"net"
	"strings"
	"testing"
)

func TestDoubtfulSettingsAreWarnedOf(t *testing.T) {
	local, everywhere, proxy := net.IPv6loopback, net.IPv4zero, []string{"::1"}
	for _, c := range []struct {
		at     net.IP
		config Config
		want   string
	}{
		{local, Config{}, ""},
		{local, Config{URL: "http://localhost:8080/"}, ""},
		{local, Config{URL: "https://vote.example.org", TrustedProxies: proxy}, ""},
		{everywhere, Config{URL: "https://vote.example.org", TLSCert: "cert"}, ""},
		{everywhere, Config{URL: "https://vote.example.org", TrustedProxies: proxy}, "plain HTTP is served"},
		{everywhere, Config{TLSCert: "cert"}, "--url is missing"},
		{local, Config{TrustedProxies: proxy}, "--url is missing"},
		{local, Config{URL: "vote.example.org"}, "--url is malformed"},
		{local, Config{URL: "https://example.org/vote"}, "--url is malformed"},
		{local, Config{URL: "https://exa mple.org"}, "--url is malformed"},
		{local, Config{URL: "https://vote.example.org"}, "--trusted-proxy"},
		{local, Config{URL: "http://vote.example.org"}, "--url is plain HTTP"},
	} {
		if got := strings.Join(c.config.warnings(c.at, true), "\n"); !strings.Contains(got, c.want) || (c.want == "" && got != "") {
			t.Errorf("%s at %v: got %q, want %q", c.config.URL, c.at, got, c.want)
		}
	}
}
