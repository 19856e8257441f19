//nolint:misspell // words of many languages
package roll

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"narad/internal/files/textfile"
)

// This file tells people from totals, headings, footers and comments. A row is
// skipped only on good evidence, and with a note; on less, the user is asked.

const (
	asTotal   = "Skipped as a row of totals"
	asHeading = "Skipped as a heading"
	asFooter  = "Skipped as a footer"
	asComment = "Skipped as a comment"
	asRule    = "Skipped as a ruled line"
)

var (
	totalWords = set(`total, totals, subtotal, subtotals, sum, totaux, somme, Summe, Zwischensumme, Gesamtsumme, gesamt*, insgesamt, Anzahl, suma, totales, totale, somma,
		totaal, subtotaal, soma, totalt, summa, i alt, yhteensä, razem, celkem, összesen, toplam, итого, всего, कुल, योग, 合计, 总计, 合計, 小計, 합계, count, average, moyenne, Durchschnitt`)
	totalFillers = set(`grand, sub, sous, général, generale, all, overall, units, lots, complessivo, in, for, y, and, found`)
	countedWords = set(`rows, records, entries, results, people, lignes, personnes, Zeilen, Einträge, Datensätze, Personen, filas, registros, personas`)
	groupWords   = set(`members, voters, owners, shareholders, delegates, students, employees, membres, adhérents, copropriétaires, *mitglieder, socios, miembros,
		propietarios, soci, membri, sócios, membros, *leden, medlemmar, medlemmer, członkowie, सदस्यगण, juniors, seniors, Junioren, Senioren, officers, trustees, associates`)
	sectionWords = set(`section, group, team, region, district, branch, chapter, division, department, category, committee, board, council, staff, building, block, floor,
		class, club, honorary, list, report, groupe, bâtiment, bureau, conseil, liste, Abteilung, Gruppe, Vorstand, Jugend, Haus, sección, grupo, junta, bloque, lista, sezione, afdeling`)
	footerStarts = set(`generated, printed, exported, created, prepared, produced, downloaded, updated, last, report, run, copyright, confidential, page, source, filter, filters,
		filtered, applied, end, as, note, notes, contact, questions, please, all, data, date, for, do, powered, strictly, internal, généré, imprimé, exporté, édité, créé, extrait,
		confidentiel, mis, document, erstellt, gedruckt, exportiert, Stand, Seite, vertraulich, Quelle, Hinweis, Ausdruck, generado, impreso, exportado, creado, confidencial,
		página, fuente, generato, stampato, esportato, riservato, gegenereerd, afgedrukt, vertrouwelijk, gerado, impresso`)
	footer = regexp.MustCompile(`^((report |data |document )?(generated|printed|exported|created|prepared|produced|downloaded|(last )?updated|run|filtered|powered) (by|on|at|from|with|\d)|` +
		`(genere|imprime|exporte|edite|cree|extrait|mis a jour) (par|le)\b|(erstellt|gedruckt|exportiert|ausdruck) (von|vom|am|durch|mit)\b|(generado|impreso|exportado|creado|gerado|impresso) (por|el|em)\b|` +
		`(generato|stampato|esportato) (da|il)\b|(gegenereerd|afgedrukt) (door|op)\b|(page|seite|pagina|as of|as at) \d|stand \d+ \w+ \d|copyright|all rights|end of|do not|for internal|internal use|` +
		`(strictly |document )?(confiden[tc]i[ae]l|vertraulich|riservato|vertrouwelijk)|applied filters|questions\b|please |report date)`)
	formulaError = regexp.MustCompile(`^(#(N/A|NV|N/D|NULL!|DIV/0!|[\pL¡¿]+[!?])|Err:\d+)$`)
	commentMark  = regexp.MustCompile(`^(#|//|/\*|<!--|--\s*[\pL\d]|;\s*[\pL\d]|%\s|REM\s)`)
)

// habits are what the sample's rows are like, against which an odd row stands out.
type habits struct {
	hashed    bool // the first column holds values such as #101
	reachable bool // most rows have an address or an ID
	fuller    bool // every full row has more than one cell besides its address
	fullNames bool // every name has several words
	bold      bool // some voters are in bold
	spaced    bool // empty lines stand between voters
	// spacedNames says that several lines are a name, a space and an address.
	spacedNames bool

	held      []heldRow
	lastLine  int // of the row before
	afterGap  bool
	sectioned *remark // the lines under a heading such as "Former members"
}

// heldRow is a row of one cell that waits for those after it, which tell whether it is part of a footer.
type heldRow struct {
	textfile.Row
	afterGap bool
}

const maxFooter = 30 // rows

func (r *reader) learnHashes() {
	n := 0
	for _, row := range r.sample {
		if cell := firstCell(row); len(cell) > 1 && cell[0] == '#' && cell[1] != ' ' && hasDigit(cell) && !hasAt(cell) && filled(row) > 1 {
			n++
		}
	}
	bare := slices.ContainsFunc(r.sample, func(row textfile.Row) bool { return isDigits(firstCell(row)) && filled(row) > 1 })
	r.hashed = n > 0 && !bare && 2*n >= len(r.sample)-1
}

func (r *reader) learnHabits(body []textfile.Row) {
	c, full, gaps, last := r.blocks[0], 0, 0, r.header.Line
	r.fuller, r.fullNames = true, true
	for _, row := range body {
		if v := c.voter(row); filled(row) > 1 && (hasAt(v.Email) || v.ID != "") {
			full++
			parts := slices.DeleteFunc(append([]int{c.id}, c.name...), func(i int) bool { return row.Cell(i) == "" })
			r.fuller = r.fuller && len(parts) > 1
			r.fullNames = r.fullNames && strings.Contains(v.Name, " ")
			r.bold = r.bold || row.Detail(firstFilled(row)).Bold
			if row.Line > last+1 {
				gaps++
			}
		}
		last = row.Line
	}
	r.reachable, r.spaced = full > 0 && 4*full >= len(body), full > 1 && gaps >= full-1
	r.fuller, r.fullNames, r.lastLine = r.fuller && r.reachable, r.fullNames && r.reachable, r.header.Line
}

func (r *reader) isComment(row textfile.Row) bool {
	cell := row.Cell(0)
	if row.Width < 0 {
		cell = firstCell(row)
	}
	if cell == "" || strings.IndexByte("#/<-;%R", cell[0]) < 0 || cell[0] == 'R' && !strings.HasPrefix(cell, "REM ") {
		return false
	}
	if cell[0] == '#' && (r.hashed && len(cell) > 1 && cell[1] != ' ' && cell[1] != '#' || formulaError.MatchString(cell)) {
		return false
	}
	return commentMark.MatchString(cell)
}

// isFooter reports whether a cell starts as the small print of a report does.
func isFooter(cell string) bool {
	start, _, _ := strings.Cut(cell, " ")
	if start == "©" || strings.HasPrefix(cell, "(c) ") {
		return true
	}
	// Nearly every cell is turned away here, without an allocation.
	var lower [16]byte
	n := 0
	for ; n < min(len(start), len(lower)) && start[n] != ':' && start[n] < utf8.RuneSelf; n++ {
		lower[n] = start[n] | 0x20
	}
	if n < len(start) && start[n] >= utf8.RuneSelf && n < 8 && len(start) < len(cell) {
		if !footerStarts.whole[skeleton(start)] {
			return false
		}
	} else if !footerStarts.whole[string(lower[:n])] {
		return false
	}
	return strings.HasSuffix(start, ":") || footer.MatchString(strings.Join(wordsOf(cell), " "))
}

func isRule(row textfile.Row) bool {
	return !strings.ContainsFunc(row.Text, func(c rune) bool { return unicode.IsLetter(c) || unicode.IsDigit(c) || c == '@' })
}

// isTotalLabel reports whether words say "total", and at most of what.
func isTotalLabel(words []string) bool {
	if !totalWords.among(words) && (!groupWords.among(words) && !countedWords.among(words) || !slices.ContainsFunc(words, isDigits)) {
		return false
	}
	return !slices.ContainsFunc(without(words, totalWords, totalFillers, countedWords, fillers, groupWords, countWords, weightHeaders), func(word string) bool {
		return headers[word] == unknown && word != "i" && word != "alt" && word != "%"
	})
}

// isHeading reports whether a cell that stands alone cannot well be a name.
func isHeading(cell string, words []string) bool {
	return groupWords.among(words) || strings.HasSuffix(cell, ":") || len(cell) == 1 && !isDigits(cell) && cell[0] < 'a' ||
		len(cell) > 4 && (strings.Contains("-=*_", cell[:1]) && cell[0] == cell[len(cell)-1] || cell[0] == '[' && cell[len(cell)-1] == ']')
}

// setsAside takes a row that may not be a person: it skips it, asks about it or holds it back.
func (r *reader) setsAside(row textfile.Row) bool {
	first := firstFilled(row)
	var reason string
	switch {
	case first < 0: // it held only a bullet
		reason = asRule
	case isFooter(row.Cells[first]) && (filled(row) <= 2 || !hasAt(row.Text)):
		if reason = asFooter; filled(row) == 1 {
			r.hold(row)
			return true
		}
	case hasAt(row.Text) && slices.ContainsFunc(row.Cells, hasAt):
		return false
	case isRule(row):
		reason = asRule
	case r.repeatsHeader(row):
		r.settle(false)
		r.skipHeader(row)
		return true
	case r.isTotal(row):
		reason = asTotal
	case filled(row) == 1 || filled(row) == len(r.blocks) && len(r.blocks) > 1 && row.Detail(first).Merged:
		r.hold(row)
		return true
	default:
		return false
	}
	r.settle(reason == asFooter)
	r.skip(row, reason)
	return true
}

// isTotal reports whether a row without an address sums others up, by its words or by its words and its weight.
func (r *reader) isTotal(row textfile.Row) bool {
	var words []string
	for _, cell := range row.Cells {
		if cell != "" && cell[0] != '=' && !isDigits(cell) && !scientific.MatchString(cell) {
			words = append(words, wordsOf(cell)...)
		}
	}
	c := r.blocks[0]
	if !totalWords.among(words) && !groupWords.among(words) && !countedWords.among(words) && len(without(words)) > 0 {
		return false
	}
	sums := c.weight >= 0 && r.isSum(row, c.weight, 1)
	found := isTotalLabel(words) || sums && (totalWords.among(words) || len(without(words)) == 0 && row.Cell(c.id) == "")
	if found {
		r.sinceTotal = tally{}
	}
	return found
}

func (r *reader) hold(row textfile.Row) {
	if len(r.held) == maxFooter {
		r.lone(r.held[0])
		r.held = append(r.held[:0], r.held[1:]...)
	}
	r.held = append(r.held, heldRow{row, r.afterGap})
}

// settle decides on the rows that were held. At the end of the list, they are a
// footer from the empty line before the first that reads like one.
func (r *reader) settle(atEnd bool) {
	if len(r.held) == 0 {
		return
	}
	start := len(r.held)
	if at := slices.IndexFunc(r.held, func(h heldRow) bool { return isFooter(firstCell(h.Row)) }); atEnd && at >= 0 {
		start = at
		for i := at; i >= 0 && !r.spaced && (r.reachable || i > 0); i-- {
			if r.held[i].afterGap {
				start = i
				break
			}
		}
	}
	for i, h := range r.held {
		if i >= start {
			r.skip(h.Row, asFooter)
		} else {
			r.lone(h)
		}
	}
	r.held = r.held[:0]
}

// lone decides on a row with one cell and no address.
func (r *reader) lone(h heldRow) {
	row := h.Row
	at := firstFilled(row)
	cell, words, role := row.Cells[at], wordsOf(row.Cells[at]), r.role(at)
	switch {
	case isFooter(cell):
		r.skip(row, asFooter)
	case role == RoleEmail && (brokenAddress.MatchString(cell) || len(words) == 1 && !isHeading(cell, words)) || row.Detail(at).Unsaved:
		r.voterRow(row) // which refuses it
	case row.Detail(at).Merged && r.reachable || isHeading(cell, words) && (role != RoleID || r.reachable && !hasDigit(cell)):
		r.skipHeading(row)
	case row.Width == 1 && r.width > 1:
		r.askIfVoter(row, fmt.Sprintf("has 1 cell, but the header has %d", r.width))
	case role != RoleName && role != RoleID:
		r.voterRow(row)
	case r.fuller, role == RoleID && r.reachable && strings.Contains(cell, " "),
		role == RoleName && (hasDigit(cell) && r.reachable || strings.Contains(cell, ":") || len(words) > 7 || r.reachable && (sectionWords.among(words) || lapsedWords.among(words))),
		r.reachable && (h.afterGap && !r.spaced || row.Detail(at).Bold && !r.bold || r.fullNames && len(words) == 1):
		r.askIfVoter(row, "stands alone in its row, and may be a heading or a remark")
	default:
		r.voterRow(row)
	}
}

// skipHeading skips a heading, and watches the rows under one such as "Former members".
func (r *reader) skipHeading(row textfile.Row) {
	r.skip(row, asHeading)
	r.startSection(firstCell(row))
}

func (r *reader) startSection(heading string) {
	if r.sectioned = nil; lapsedWords.among(wordsOf(heading)) && len(r.sections) < maxDoubts {
		r.sectioned = &remark{text: "Counted as voters although they stand under " + textfile.Quote(heading)}
		r.sections = append(r.sections, r.sectioned)
	}
}

func (r *reader) askIfVoter(row textfile.Row, cause string) {
	r.askAboutLine(row.Line, textfile.Quote(row.Text)+" "+cause+"; fill in the row, or remove it if it is not a voter")
}

func (r *reader) askAboutLine(line int, problem string) {
	r.ask(line, problem, leaveOutLine(line), Choice{fmt.Sprintf("Line %d is a voter", line), Options{Keep: []int{line}}})
}

func leaveOutLine(line int) Choice {
	return Choice{fmt.Sprintf("Leave out line %d", line), Options{LeaveOut: []int{line}}}
}
