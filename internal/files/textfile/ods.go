package textfile

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"
)

// maxODSRows is as long as a sheet of LibreOffice gets.
const maxODSRows = 1 << 24

// isODS reports whether data is a zip archive that OpenDocument would call a spreadsheet.
func isODS(data []byte) bool {
	if !bytes.HasPrefix(data, []byte(zipMagic)) {
		return false
	}
	const kind = "application/vnd.oasis.opendocument.spreadsheet"
	if bytes.Contains(data[:min(len(data), 200)], []byte(kind)) {
		return true
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data))) // the type may be packed, or not come first
	if err != nil {
		return false
	}
	part, err := archive.Open("mimetype")
	if err != nil {
		return false
	}
	head, _ := io.ReadAll(io.LimitReader(part, int64(len(kind))))
	return string(head) == kind
}

func odsPart(archive *zip.Reader, name string) (*xml.Decoder, error) {
	part, err := archive.Open(name)
	if err != nil {
		return nil, err
	}
	return xml.NewDecoder(part), nil
}

func (t *Table) openODS(data []byte, want string) error {
	archive, err := openArchive(data)
	if err != nil {
		return err
	}
	book := odsBook{styles: map[string]odsStyle{}, hidden: map[string]bool{}}
	for _, name := range []string{"styles.xml", "content.xml"} {
		d, err := odsPart(archive, name)
		if err == nil {
			err = book.survey(d)
		}
		if err != nil && name == "content.xml" {
			return unreadable()
		}
	}
	t.Sheets = book.used
	if err := t.chooseSheet(want, func(name string) bool { return !book.hidden[name] }); err != nil || t.Sheet == "" {
		return err
	}
	if slices.ContainsFunc(book.ruled, func(style string) bool { return book.style(style).Struck }) {
		t.Notes = append(t.Notes, ruleStrikes)
	}
	d, err := odsPart(archive, "content.xml")
	if err != nil {
		return unreadable()
	}
	t.next = (&odsSheet{odsBook: book, xml: d, name: t.Sheet}).next
	return nil
}

// odsBook is what must be known before a sheet is read.
type odsBook struct {
	styles map[string]odsStyle
	ruled  []string // the styles that conditions apply
	used   []string // the sheets that hold anything
	hidden map[string]bool
}

type odsStyle struct{ parent, strike, weight, display string }

func (b *odsBook) survey(d *xml.Decoder) error {
	var style, sheet string
	var listed bool
	for {
		token, err := d.RawToken()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if end, ok := token.(xml.EndElement); ok && end.Name.Local == "style" {
			style = ""
		}
		e, _ := token.(xml.StartElement)
		switch s := b.styles[style]; {
		case e.Name.Local == "style":
			style = attribute(e, "name")
			b.styles[style] = odsStyle{parent: attribute(e, "parent-style-name")}
		case e.Name.Local == "text-properties" && style != "":
			// For words within a cell, LibreOffice may give the line's type alone.
			s.strike = cmp.Or(attribute(e, "text-line-through-style"), attribute(e, "text-line-through-type"))
			s.weight = attribute(e, "font-weight")
			b.styles[style] = s
		case e.Name.Local == "table-properties" && style != "":
			s.display = attribute(e, "display")
			b.styles[style] = s
		case e.Name.Local == "map":
			b.ruled = append(b.ruled, attribute(e, "apply-style-name"))
		case e.Name.Local == "table":
			sheet, listed = cmp.Or(attribute(e, "name"), "Sheet"), false
			b.hidden[sheet] = b.styles[attribute(e, "style-name")].display == "false"
		case sheet != "" && !listed && (e.Name.Local == "p" || attribute(e, "value-type") != "" || attribute(e, "formula") != ""):
			b.used, listed = append(b.used, sheet), true
		}
	}
}

// style returns the look of a style, with what it inherits.
func (b *odsBook) style(name string) Detail {
	var strike, weight string
	for depth := 0; name != "" && depth < 20; depth++ {
		s := b.styles[name]
		name, strike, weight = s.parent, cmp.Or(strike, s.strike), cmp.Or(weight, s.weight)
	}
	return Detail{Struck: strike != "" && strike != "none", Bold: weight == "bold"}
}

// odsSheet streams a sheet. A row or a cell may say that it repeats any number
// of times, so the limits count what is unfolded.
type odsSheet struct {
	odsBook
	xml          *xml.Decoder
	name         string
	inside       bool
	hadParagraph bool // in the last cell, as even an empty result of a formula has
	columnStyles []string
	last         Row
	repeats      int // of last, still to come
	line         int
	cells, bytes int
}

// count reads an attribute that says how often something stands, up to limit.
func count(e xml.StartElement, name string, limit int) int {
	n, _ := strconv.Atoi(attribute(e, name))
	return min(max(n, 1), limit)
}

func (s *odsSheet) next() (Row, error) {
	for s.repeats == 0 {
		if err := s.advance(); err != nil {
			if _, told := errors.AsType[Problem](err); !told && !errors.Is(err, io.EOF) {
				err = damaged(s.line)
			}
			return Row{}, err
		}
	}
	s.repeats--
	s.line++
	if s.cells += len(s.last.Cells); s.cells > maxCells || s.line > maxODSRows {
		return Row{}, tooManyCells(s.line)
	}
	if s.bytes += len(s.last.Text); s.bytes > maxUnpacked {
		return Row{}, tooLargeUnpacked(s.line)
	}
	row := s.last
	row.Line, row.Cells = s.line, slices.Clone(row.Cells)
	return row, nil
}

// advance reads one token, or a whole row. It returns io.EOF after the sheet.
func (s *odsSheet) advance() error {
	token, err := s.xml.Token()
	if err != nil {
		return err
	}
	if end, ok := token.(xml.EndElement); ok && s.inside && end.Name.Local == "table" {
		return io.EOF
	}
	switch e, _ := token.(xml.StartElement); e.Name.Local {
	case "table":
		if s.inside || cmp.Or(attribute(e, "name"), "Sheet") != s.name {
			return s.xml.Skip()
		}
		s.inside = true
	case "table-column":
		for range count(e, "number-columns-repeated", maxColumns-len(s.columnStyles)) {
			s.columnStyles = append(s.columnStyles, attribute(e, "default-cell-style-name"))
		}
	case "table-row":
		if s.last, err = s.row(e); err != nil {
			return err
		}
		if s.repeats = count(e, "number-rows-repeated", maxODSRows); len(s.last.Cells) == 0 {
			s.line, s.repeats = min(s.line+s.repeats, maxODSRows), 0
		}
	}
	return nil
}

func (s *odsSheet) row(start xml.StartElement) (Row, error) {
	visibility := attribute(start, "visibility")
	row := Row{Width: -1, Hidden: visibility == "collapse" || visibility == "filter"}
	for column, size := 0, 0; ; {
		token, err := s.xml.Token()
		if err != nil {
			return row, err
		}
		if _, end := token.(xml.EndElement); end {
			row.Text = strings.Join(row.Cells, "\t")
			return row, nil
		}
		e, ok := token.(xml.StartElement)
		if !ok {
			continue
		}
		style := cmp.Or(attribute(e, "style-name"), attribute(start, "default-cell-style-name"), Row{Cells: s.columnStyles}.Cell(column))
		cell, err := s.cell(e, s.style(style))
		if err != nil {
			return row, err
		}
		repeats := count(e, "number-columns-repeated", maxColumns+1)
		if cell.Cells[0] != "" && e.Name.Local == "table-cell" { // and not one that a merge covers
			if column+repeats > maxColumns {
				return row, tooManyCells(s.line + 1)
			}
			if size += repeats * len(cell.Cells[0]); size > maxUnpacked {
				return row, tooLargeUnpacked(s.line + 1)
			}
			gap := column - len(row.Cells)
			row.Cells = append(append(row.Cells, make([]string, gap)...), slices.Repeat(cell.Cells, repeats)...)
			row.Details = append(append(row.Details, make([]Detail, gap)...), slices.Repeat(cell.Details, repeats)...)
		}
		column += repeats
	}
}

// cell reads a cell, as a row of one.
func (s *odsSheet) cell(e xml.StartElement, look Detail) (Row, error) {
	text, struck, err := s.text()
	kind, formula := attribute(e, "value-type"), attribute(e, "formula")
	look.Struck, look.Formula, look.Merged = look.Struck || struck, formula != "", count(e, "number-columns-spanned", 2) > 1
	cell := Row{Cells: []string{cmp.Or(text, attribute(e, "string-value"), attribute(e, "date-value"), attribute(e, "boolean-value"))}, Details: []Detail{look}}
	switch value := attribute(e, "value"); {
	case value != "" && kind != "string" && (value != "0" || !strings.HasPrefix(text, "#")): // an error is stored as 0
		cell.setNumber(0, value, text)
	case look.Formula && cell.Cells[0] == "" && kind != "string" && !s.hadParagraph:
		_, formula, _ = strings.Cut(formula, "=")
		cell.Cells[0], cell.Details[0].Unsaved = "="+formula, true
	}
	return cell, err
}

// text reads to the end of a cell. Comments and drawings are not part of its text.
func (s *odsSheet) text() (_ string, struck bool, _ error) {
	var b strings.Builder
	s.hadParagraph = false
	for depth := 0; depth >= 0; {
		token, err := s.xml.Token()
		if err != nil {
			return "", false, err
		}
		switch e := token.(type) {
		case xml.CharData:
			if depth > 0 {
				b.Write(e)
			}
		case xml.EndElement:
			depth--
		case xml.StartElement:
			switch name := e.Name.Local; {
			case name == "annotation" || depth == 0 && name != "p" && name != "h":
				if err := s.xml.Skip(); err != nil {
					return "", false, err
				}
				continue
			case name == "line-break" || depth == 0 && s.hadParagraph:
				b.WriteByte('\n')
			case name == "s" || name == "tab":
				b.WriteByte(' ')
			}
			struck = struck || s.style(attribute(e, "style-name")).Struck
			s.hadParagraph = true
			depth++
		}
	}
	return b.String(), struck, nil
}
