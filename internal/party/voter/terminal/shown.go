package terminal

import (
	"crypto/rand"
	"fmt"
	"slices"
	"strings"

	"narad/api"
	"narad/election"
)

// drawOrder returns the indexes of the options in the order in which to show them. In a
// shuffle, "none of the above" stays last.
func drawOrder(q election.Question) []int {
	order, keys := make([]int, len(q.Options)), make([]string, len(q.Options))
	for i := range order {
		order[i], keys[i] = i, "~"
		if q.Shuffle && i+1 != q.Default {
			keys[i] = rand.Text()
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return strings.Compare(keys[a], keys[b]) })
	return order
}

// optionLines lists the options on offer with their profiles. Shuffled options keep their numbers.
func optionLines(q election.Question) (lines []string) {
	for _, i := range drawOrder(q) {
		if slices.Contains(q.Withdrawn, i+1) {
			continue
		}
		lines = append(lines, fmt.Sprintf("%4d. %s", i+1, q.Options[i]))
		p := q.ProfileOf(q.Options[i])
		// The bar keeps a statement from passing for an option.
		for _, line := range strings.FieldsFunc(p.Statement+"\n"+p.Link, func(r rune) bool { return r == '\n' || r == '\r' }) {
			lines = append(lines, "      | "+line)
		}
	}
	return lines
}

// introduce says who holds the election, and where its documents are.
func (c Console) introduce(link api.Link, d *election.Definition) {
	if d.Organisation != "" {
		c.note("%s", d.Organisation)
	}
	for i, q := range d.Questions {
		if q.Document != "" {
			c.note("Question %d has a PDF, whose address ends in its SHA-256: %s%s/elections/%s/files/%s", i+1, link.Board, api.Prefix, link.Reference, q.Document)
		}
	}
}
