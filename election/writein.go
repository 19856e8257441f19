package election

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// groupWriteIns joins the answers that are equal after normalisation, case folding and trimming.
func groupWriteIns(answers []Given) (groups []WriteIn, valid, empty uint64) {
	spellings := map[string]uint64{}
	for _, given := range answers {
		if text := norm.NFC.String(trimWriteIn(given.Answer.Text())); text == "" {
			empty += given.Count
		} else if given.Count > 0 {
			spellings[text] += given.Count
			valid += given.Count
		}
	}
	groups, places := []WriteIn{}, map[string]int{}
	for _, text := range slices.SortedFunc(maps.Keys(spellings), func(a, b string) int {
		return WriteIn{a, spellings[a]}.compare(WriteIn{b, spellings[b]})
	}) {
		key := caseless(text)
		if _, known := places[key]; !known {
			places[key], groups = len(groups), append(groups, WriteIn{Text: text})
		}
		groups[places[key]].Count += spellings[text]
	}
	slices.SortFunc(groups, WriteIn.compare)
	return groups, valid, empty
}

// trimWriteIn removes byte-order marks, and from both ends spaces and the invisible marks that
// come with pasted text. A ballots file keeps none of them, so a recount could not see them.
func trimWriteIn(text string) string {
	return strings.TrimFunc(strings.ReplaceAll(text, "\ufeff", ""), func(r rune) bool {
		return unicode.IsSpace(r) || strings.ContainsRune("\u200b\u200e\u200f\u202a\u202c\u2060", r)
	})
}

func (w WriteIn) compare(other WriteIn) int {
	return cmp.Or(cmp.Compare(other.Count, w.Count), strings.Compare(w.Text, other.Text))
}

// ligatures fold to the letters that they are made of.
const ligatures = "ŉẚﬀﬁﬂﬃﬄﬅﬆևﬓﬔﬕﬖﬗ"

// caseless returns a key that two texts share if Unicode's full case folding makes them equal.
// It does without x/text/cases, whose tables every voter's browser would have to fetch.
func caseless(text string) string {
	var spelled strings.Builder
	for _, r := range norm.NFD.String(text) {
		switch {
		case r == 'ß' || r == 'ẞ':
			spelled.WriteString("ss")
		case strings.ContainsRune(ligatures, r):
			spelled.WriteString(norm.NFKD.String(string(r)))
		default:
			spelled.WriteRune(r)
		}
	}
	return strings.Map(func(r rune) rune {
		for unicode.SimpleFold(r) > r {
			r = unicode.SimpleFold(r)
		}
		return r
	}, spelled.String())
}
