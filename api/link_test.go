package api

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestEveryLinkReadsBackAsItWasWritten(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		link := Link{
			Board:     rapid.SampledFrom([]string{"https://vote.example.org", "http://[::1]:8080", "https://example.org/club/e"}).Draw(t, "board"),
			Reference: rapid.StringMatching(ReferencePattern).Draw(t, "reference"),
		}
		switch token := rapid.StringMatching("[A-Z0-9-]{1,30}").Draw(t, "token"); rapid.IntRange(0, 3).Draw(t, "kind") {
		case 1:
			link.ID[31] = 1
		case 2:
			link.ID[0], link.Code = 1, token
		case 3:
			link.Trustee, link.Invitation = 15, token
		}
		if got, err := ParseLink(link.URL()); err != nil || got != link {
			t.Fatalf("%s reads as %+v, %v", link.URL(), got, err)
		}
		if sent, _, _ := strings.Cut(link.URL(), "#"); !slices.Contains([]string{"", "/vote", "/trustee"}, strings.TrimPrefix(sent, link.Page())) {
			t.Fatalf("a server would see %s", sent)
		}
	})
}

func TestLinksAsPeoplePasteThem(t *testing.T) {
	for _, text := range []string{
		" <https://example.org/e/abcdef>\r\n", "https://example.org/e/abcdef/", "HTTPS://example.org/e/abcdef?from=mail",
		"https://example.org/api/v1/elections/abcdef/record",
	} {
		if got, err := ParseLink(text); err != nil || got != (Link{Board: "https://example.org", Reference: "abcdef"}) {
			t.Errorf("%q reads as %+v, %v", text, got, err)
		}
	}
}

func TestABadLinkIsRefusedWithoutRepeatingItsCode(t *testing.T) {
	for _, text := range []string{
		"", "example.org/e/abcdef#", "ftp://example.org/e/abcdef#", "https:///e/abcdef#", "https://example.org/e/abc#",
		"https://example.org/%zz/e/abcdef#", "https://example.org/e/abcdef#id=12&", "https://example.org/e/abcdef#id=",
	} {
		if _, err := ParseLink(text + "code=SECRET"); err == nil || strings.Contains(err.Error(), "SECRET") {
			t.Errorf("%q gives %v", text, err)
		}
	}
}
