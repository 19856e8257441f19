package locale

import (
	"regexp"
	"slices"
	"testing"
)

func TestEveryLanguageHasEveryTextWithItsPlaceholders(t *testing.T) {
	placeholder := regexp.MustCompile(`\{\w+\}`)
	names := func(text string) []string {
		return slices.Compact(slices.Sorted(slices.Values(placeholder.FindAllString(text, -1))))
	}
	english := catalogues()[English]
	for _, l := range Languages {
		texts := catalogues()[l]
		if len(texts) != len(english) {
			t.Errorf("%s has %d texts, and English has %d", l, len(texts), len(english))
		}
		for key, text := range english {
			if texts[key] == "" || !slices.Equal(names(texts[key]), names(text)) {
				t.Errorf("%s: %s is %q, for %q", l, key, texts[key], text)
			}
		}
	}
}

func TestAChoiceComesBeforeTheBrowsersPreference(t *testing.T) {
	for want, preferences := range map[Language][]string{"de": {"de", "fr"}, "fr": {"", "fr-CA,en;q=0.5"}, "en": {"<x>", "ja"}, "hi": {"hi-IN"}} {
		if got := Match(preferences...); got != want {
			t.Errorf("Match(%q) = %s, want %s", preferences, got, want)
		}
	}
}

func TestAValueIsNotReadAsAPlaceholder(t *testing.T) {
	if got := English.Text("site.error_status", "status", "{status}{x}", "x", "y"); got != "Error {status}{x}" {
		t.Error(got)
	}
}
