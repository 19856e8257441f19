package electionfile

import (
	"regexp"
	"strings"

	"narad/internal/files/textfile"
)

// A part of a text is what a spreadsheet could take for a cell.
var part = regexp.MustCompile(`[^,;]+`)

// guarded reports whether s is one or more apostrophes and then a formula.
func guarded(s string) bool {
	bare := strings.TrimLeft(s, "'")
	return bare != s && textfile.Cell(bare) != bare
}

// escapeWriteIn adds an apostrophe to those that the voter put before a formula, so that
// they differ from the one that textfile.Cell puts there. No table keeps the spaces around a cell,
// or a byte-order mark.
func escapeWriteIn(text string) string {
	return part.ReplaceAllStringFunc(textfile.Trim(strings.ReplaceAll(text, "\ufeff", "")), func(s string) string {
		if guarded(s) {
			return "'" + s
		}
		return s
	})
}

// unescapeWriteIn undoes escapeWriteIn and textfile.Cell. The table has already taken a
// lone apostrophe from the front.
func unescapeWriteIn(cell string) string {
	return part.ReplaceAllStringFunc(cell, func(s string) string {
		if guarded(s) {
			return s[1:]
		}
		return s
	})
}
