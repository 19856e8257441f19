package roll

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"narad/internal/files/textfile"
)

const addHeader = "name the columns in a first line such as email,name,id,weight"

// heliosTypes are the ways of logging in that start a row of a Helios voter file.
var heliosTypes = []string{"password", "google", "github", "gitlab", "facebook", "twitter", "linkedin", "yahoo", "live", "cas", "ldap", "clever"}

// IsIDType reports whether a word is the type of a Helios row, in lower case.
func IsIDType(word string) bool { return slices.Contains(heliosTypes, word) }

func isHelios(row textfile.Row) bool {
	return len(row.Cells) > 1 && IsIDType(strings.ToLower(row.Cells[0]))
}

// withoutHeader is withHeader for a file whose content must say what it holds.
func (r *reader) withoutHeader() []textfile.Row {
	body := r.skipTitles()
	rows := slices.DeleteFunc(slices.Clone(body), func(row textfile.Row) bool { return r.isComment(row) || r.leaveOut[row.Line] })
	for _, row := range rows {
		row.Cells[0] = withoutBullet(row.Cells[0])
	}
	tabular := slices.DeleteFunc(slices.Clone(rows), isList)
	helios := len(rows) > 0 && isHelios(rows[0])
	if helios || len(r.options.Roles) > 0 || len(tabular) == 0 {
		tabular = rows
	}
	r.survey(tabular)
	c, told := r.guessFromValues()
	if helios {
		c, told = columns{id: 1, email: []int{2}, name: []int{3}, weight: -1, language: -1, helios: true}, nil
		r.profiles = append(r.profiles, make([]profile, max(0, 4-len(r.profiles)))...)
	}
	r.applyRoles(&c)
	r.blocks, r.guessedIDs = []columns{c}, !helios && !r.chosenAs(RoleID)
	if len(r.options.Roles) > 0 {
		r.prepare(tabular)
		return body
	}
	// Pasted addresses have no columns, whatever commas they hold.
	if len(rows) > 0 && hasAt(rows[0].Text) && !helios && !slices.ContainsFunc(rows, func(row textfile.Row) bool { return !isList(row) }) && !twoAddressesEach(rows) {
		r.blocks, r.profiles, told = nil, r.profiles[:1], nil
	} else {
		r.describe()
	}
	r.weighted = c.weight >= 0
	r.findDecimalMark(c.weight, tabular)
	switch {
	case len(rows) > 0 && !slices.ContainsFunc(rows, func(row textfile.Row) bool { return hasAt(row.Text) || isHelios(row) }):
		r.askForColumns(rows[0])
		return nil
	case helios:
		r.note("The file was read as a Helios voter file: type, ID, address, name.")
		r.read = r.heliosRow
		return body
	case twoAddressesEach(rows):
		r.ask(rows[0].Line, "every line has two addresses, which may be one voter or two; put one on each line, or "+addHeader,
			Choice{"Column 1 is the address, and column 2 the ID", Options{Roles: map[int]Role{1: RoleEmail, 2: RoleID}}},
			Choice{"Only column 1 is read", Options{Roles: map[int]Role{1: RoleEmail, 2: RoleUnused}}})
		return nil
	case len(told) > 1:
		r.note("There is no header, so the file was read with %s. If that is wrong, %s.", strings.Join(told, ", "), addHeader)
	}
	r.spacedNames = countSpaced(rows) > 1
	r.read = func(row textfile.Row) { r.bareRow(row, c) }
	return body
}

func twoAddressesEach(rows []textfile.Row) bool {
	return len(rows) > 1 && !slices.ContainsFunc(rows, func(row textfile.Row) bool {
		return len(row.Cells) != 2 || addressFault(row.Cells[0]) != "" || addressFault(row.Cells[1]) != ""
	})
}

// askForColumns refuses a list with neither a known header nor addresses.
func (r *reader) askForColumns(first textfile.Row) {
	roles := map[int]Role{}
	for _, column := range r.Columns {
		roles[column.Number] = column.Role
	}
	r.ask(first.Line, fmt.Sprintf("%s is neither a header nor an address; choose what each column holds, or %s", textfile.Quote(first.Text), addHeader),
		Choice{fmt.Sprintf("Line %d is the first voter", first.Line), Options{Header: NoHeader, Roles: roles}},
		Choice{fmt.Sprintf("Line %d is the header", first.Line), Options{Header: first.Line, Roles: roles}})
}

// skipTitles returns the sample from its first voter on.
func (r *reader) skipTitles() []textfile.Row {
	start := slices.IndexFunc(r.sample, func(row textfile.Row) bool {
		return r.keep[row.Line] || (hasAt(row.Text) || isHelios(row)) && !r.isComment(row)
	})
	if start < 0 || r.options.Header == NoHeader {
		return r.sample
	}
	var comments []textfile.Row
	for i, row := range r.sample[:start] {
		switch {
		case r.isComment(row) || r.leaveOut[row.Line]:
			comments = append(comments, row)
		// With several cells it is a voter who lacks an address, or a header in
		// another language, under which the columns could mean anything.
		case i-len(comments) >= titleRows || slices.ContainsFunc(row.Cells, brokenAddress.MatchString) || filled(row) > 1 && len(row.Cells) == len(r.sample[start].Cells):
			r.ask(row.Line, fmt.Sprintf("%s is not a known header and has no address with an @; correct it, or %s", textfile.Quote(row.Text), addHeader),
				Choice{fmt.Sprintf("Line %d is the header", row.Line), Options{Header: row.Line}}, leaveOutLine(row.Line))
		default:
			r.skipTitle(row)
			r.startSection(row.Text)
		}
	}
	return append(comments, r.sample[start:]...)
}

// bareRow reads a row of a list with no header, in which every voter has an address.
func (r *reader) bareRow(row textfile.Row, c columns) {
	row.Cells[0] = withoutBullet(row.Cells[0])
	if !r.keep[row.Line] && r.skipsBare(row) {
		return
	}
	if isList(row) {
		r.listRow(row)
		return
	}
	for i, cell := range row.Cells {
		if cell != "" && c.role(i) == RoleUnused {
			r.errs.Add(row.Line, "it is not clear what %s in column %d is; choose what each column holds, or %s", textfile.Quote(cell), i+1, addHeader)
			return
		}
	}
	if v := c.voter(row); v.Email == "" || hasAt(v.Name) || hasAt(v.ID) && len(c.name) > 1 {
		r.errs.Add(row.Line, "%s should have one address, in column %d; correct it, or %s", textfile.Quote(row.Text), append(c.email, 0)[0]+1, addHeader)
	} else {
		r.add(v, r.readWeight(row, c.weight))
	}
}

// skipsBare skips a row that is no voter by its words alone.
func (r *reader) skipsBare(row textfile.Row) bool {
	cell := firstCell(row)
	switch {
	case strings.HasPrefix(row.Text, ";") && filled(row) == 1 && len(r.blocks) == 0:
		r.skip(row, asComment)
	case isFooter(cell):
		r.skip(row, asFooter)
	case hasAt(row.Text) || brokenAddress.MatchString(cell):
		return false
	case isRule(row):
		r.skip(row, asRule)
	case isTotalLabel(wordsOf(row.Text)):
		r.skip(row, asTotal)
	case filled(row) == 1 && isHeading(cell, wordsOf(cell)):
		r.skipHeading(row)
	default:
		return false
	}
	return true
}

func (r *reader) heliosRow(row textfile.Row) {
	if !isHelios(row) || len(row.Cells) > 4 {
		r.errs.Add(row.Line, "%s is not a Helios row like the first; write password,ID,address,name, with quotes around a name that has a comma", textfile.Quote(row.Text))
		return
	}
	v := r.blocks[0].voter(row)
	if v.Email == "" && isAddress(v.ID) {
		v.Email = v.ID
	}
	r.add(v, one)
}

// guessFromValues recognises Belenios's address,login,weight, the older Helios
// id,address,name, and names beside addresses. It also says what it found.
func (r *reader) guessFromValues() (c columns, told []string) {
	c = noColumns()
	address, most := -1, 0
	for i, p := range r.profiles {
		if p.addresses > most {
			address, most = i, p.addresses
		}
	}
	for i, p := range r.profiles {
		var what string
		switch {
		case i == address:
			c.email, what = []int{i}, "address"
		case p.filled == 0 || i > 3:
			continue
		case address == 0 && i == 2 && 2*p.numbers >= p.filled:
			c.weight, what = i, "weight"
		case p.named() && len(c.name) < 2:
			if slices.ContainsFunc(p.values, func(s string) bool { return lapsedWords.has(skeleton(s)) }) && (len(c.name) > 0 || len(p.values) < p.filled) {
				continue // a status, which is no part of a name
			}
			c.name, what = append(c.name, i), "name"
		case c.id < 0:
			c.id, what = i, "ID"
		default:
			continue
		}
		told = append(told, fmt.Sprintf("column %d as the %s", i+1, what))
	}
	return c, told
}

// looksLikeName tells a name from a login, which has digits or only small letters.
func looksLikeName(s string) bool {
	return !strings.ContainsAny(s, "0123456789@_") && strings.ContainsFunc(s, func(r rune) bool {
		return r == ' ' || r > unicode.MaxASCII || unicode.IsUpper(r)
	})
}
