package roll

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"narad/internal/files/textfile"
)

// columns says where a voter's parts stand in a row; -1 means nowhere.
type columns struct {
	email                []int // the first that is filled counts
	name                 []int // joined with spaces
	id, weight, language int
	helios               bool // each row starts with the type of its ID
}

func noColumns() columns { return columns{id: -1, weight: -1, language: -1} }

func (c columns) voter(row textfile.Row) Voter {
	v := Voter{Line: row.Line, ID: row.Cell(c.id)}
	// A format may add letters or zeros to an ID, but thousands and decimals are not part of one.
	if shown := row.Detail(c.id).Shown; shown != "" && strings.Trim(shown, "0123456789.,'’ \u00a0\u202f") != "" && !scientific.MatchString(shown) {
		v.ID = shown
	}
	if c.helios && isHelios(row) {
		v.IDType = strings.ToLower(row.Cells[0])
	}
	if c.language >= 0 {
		v.Language = Language(row.Cell(c.language))
	}
	for _, i := range c.email {
		if v.Email == "" || len(v.Email) < 6 && isPlaceholder(v.Email) && hasAt(row.Cell(i)) {
			v.Email = row.Cell(i)
		}
	}
	for _, i := range c.name {
		if v.Name == "" {
			v.Name = row.Cell(i)
		} else if part := row.Cell(i); part != "" {
			v.Name += " " + part
		}
	}
	return v
}

var placeholders = set(`, n/a, none, null, nil`)

func isPlaceholder(s string) bool { return placeholders.has(skeleton(s)) }

func (c columns) role(i int) Role {
	switch {
	case slices.Contains(c.email, i):
		return RoleEmail
	case slices.Contains(c.name, i):
		return RoleName
	case i == c.id:
		return RoleID
	case i == c.weight:
		return RoleWeight
	case i == c.language:
		return RoleLanguage
	}
	return RoleUnused
}

// role returns what any block of voters takes the column at index i for.
func (r *reader) role(i int) Role {
	for _, c := range r.blocks {
		if role := c.role(i); role != RoleUnused {
			return role
		}
	}
	return RoleUnused
}

// profile is what the header and the sample say of a column.
type profile struct {
	label
	index                             int
	filled, addresses, numbers, names int
	values                            []string // the first distinct ones
	more                              bool
}

const sampleValues = 20

func (p profile) numeric() bool { return p.numbers > 0 && 5*p.numbers >= 3*p.filled }
func (p profile) named() bool   { return p.names > 0 && 2*p.names >= p.filled }
func (p profile) mailed() bool  { return p.addresses > 0 && 3*p.addresses >= p.filled }

// survey profiles every column.
func (r *reader) survey(body []textfile.Row) {
	width := len(r.header.Cells)
	for _, row := range body {
		width = max(width, len(row.Cells))
	}
	r.profiles = make([]profile, width)
	for i := range r.profiles {
		r.profiles[i] = profile{label: labelOf(r.header.Cell(i)), index: i, values: []string{}}
	}
	for _, row := range body {
		if r.isComment(row) || r.repeatsHeader(row) {
			continue
		}
		for i, cell := range row.Cells {
			if cell != "" {
				r.profiles[i].count(cell)
			}
		}
	}
}

func (p *profile) count(cell string) {
	switch p.filled++; {
	case isAddress(cell):
		p.addresses++
	case hasDigit(cell) && strings.Trim(cell, "0123456789.,-/%'’ \u00a0\u202f") == "" && !textfile.LooksLikeDate(cell) || isFraction(cell):
		p.numbers++
	case looksLikeName(cell):
		p.names++
	}
	if !p.more && !slices.Contains(p.values, cell) {
		if p.more = len(p.values) == sampleValues; !p.more {
			p.values = append(p.values, cell)
		}
	}
}

func where(profiles []profile, keep func(profile) bool) []profile {
	return slices.DeleteFunc(slices.Clone(profiles), func(p profile) bool { return !keep(p) })
}

func indexes(profiles []profile) (all []int) {
	for _, p := range profiles {
		all = append(all, p.index)
	}
	return all
}

// title names a column in a message.
func (r *reader) title(i int) string {
	if cell := r.header.Cell(i); cell != "" {
		return fmt.Sprintf("%s (column %d)", textfile.Quote(cell), i+1)
	}
	return fmt.Sprintf("column %d", i+1)
}

func (r *reader) chosen(i int) bool { return r.options.Roles[i+1] != "" }

func (r *reader) chosenAs(role Role) bool {
	return slices.Contains(slices.Collect(maps.Values(r.options.Roles)), role)
}

// give is the choice of a role for some columns.
func give(label string, role Role, at ...int) Choice {
	roles := map[int]Role{}
	for _, i := range at {
		roles[i+1] = role
	}
	return Choice{label, Options{Roles: roles}}
}

// applyRoles overrules the guessed columns. Choosing an address column sets the guessed ones aside.
func (r *reader) applyRoles(c *columns) {
	if r.chosenAs(RoleEmail) {
		c.email = slices.DeleteFunc(c.email, func(i int) bool { return r.options.Roles[i+1] != RoleEmail })
	}
	single := map[Role]*int{RoleID: &c.id, RoleWeight: &c.weight, RoleLanguage: &c.language}
	given := map[Role]bool{}
	for _, n := range slices.Sorted(maps.Keys(r.options.Roles)) {
		i, role := n-1, r.options.Roles[n]
		if !r.hasColumn(n) {
			continue
		}
		if at := single[role]; at != nil && given[role] {
			r.errs.Add(0, "two columns are chosen as the %s; choose one", role)
		}
		if given[role] = true; c.role(i) == role {
			continue
		}
		same := func(other int) bool { return other == i }
		c.name, c.email = slices.DeleteFunc(c.name, same), slices.DeleteFunc(c.email, same)
		for _, at := range single {
			if *at == i {
				*at = -1
			}
		}
		switch at := single[role]; {
		case at != nil:
			*at = i
		case role == RoleName:
			c.name = append(c.name, i)
		case role == RoleEmail:
			c.email = append(c.email, i)
		case role != RoleUnused:
			r.errs.Add(0, "%s is not a role; choose email, name, id, weight, language or unused", textfile.Quote(string(role)))
		}
	}
}

// hasColumn refuses the choice of a column that the list lacks.
func (r *reader) hasColumn(n int) bool {
	if n < 1 || n > len(r.profiles) {
		r.errs.Add(0, "the list has no column %d; choose one from 1 to %d", n, len(r.profiles))
		return false
	}
	return true
}

// describe fills in Columns and, under a header, notes those that are left over.
func (r *reader) describe() {
	var unused []string
	for i, p := range r.profiles {
		r.Columns = append(r.Columns, Column{Number: i + 1, Header: r.header.Cell(i), Role: r.role(i), Values: p.values, More: p.more})
		if r.role(i) == RoleUnused && !r.chosen(i) && i < len(r.header.Cells) && (p.filled > 0 || r.header.Cells[i] != "") {
			unused = append(unused, textfile.Quote(cmp.Or(r.header.Cells[i], "(no header)")))
		}
	}
	if len(unused) > 0 {
		r.note("These columns were not used: %s. The headers that are read include email, name, id and weight.", strings.Join(unused, ", "))
	}
}
