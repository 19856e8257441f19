package roll

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"html"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

// Fixtures have | between cells. In a workbook a cell may start with ~ (struck
// through), ^ (merged with the next), ! (bold) or = (a formula with no value).

func asCSV(_ *testing.T, text string) []byte { return []byte(strings.ReplaceAll(text, "|", ";")) }

func isStored(cell string) bool {
	n, err := strconv.Atoi(cell)
	return err == nil && strconv.Itoa(n) == cell
}

func asXLSX(t *testing.T, text string) []byte {
	t.Helper()
	book := excelize.NewFile()
	struck, err1 := book.NewStyle(&excelize.Style{Font: &excelize.Font{Strike: true}})
	bold, err2 := book.NewStyle(&excelize.Style{Font: &excelize.Font{Bold: true}})
	errs := []error{err1, err2}
	for y, line := range strings.Split(text, "\n") {
		for x, cell := range strings.Split(line, "|") {
			at, _ := excelize.CoordinatesToCellName(x+1, y+1)
			next, _ := excelize.CoordinatesToCellName(x+2, y+1)
			var value any = strings.TrimLeft(cell, "~^!")
			if isStored(cell) {
				value, _ = strconv.Atoi(cell)
			}
			switch {
			case cell == "":
				continue
			case cell[0] == '=':
				errs = append(errs, book.SetCellFormula("Sheet1", at, cell[1:]))
				continue
			case cell[0] == '~':
				errs = append(errs, book.SetCellStyle("Sheet1", at, at, struck))
			case cell[0] == '!':
				errs = append(errs, book.SetCellStyle("Sheet1", at, at, bold))
			case cell[0] == '^':
				errs = append(errs, book.MergeCell("Sheet1", at, next))
			}
			errs = append(errs, book.SetCellValue("Sheet1", at, value))
		}
	}
	var data bytes.Buffer
	if err := errors.Join(append(errs, book.Write(&data))...); err != nil {
		t.Fatal(err)
	}
	return data.Bytes()
}

func odsRows(text string) string {
	var b strings.Builder
	for line := range strings.SplitSeq(text, "\n") {
		b.WriteString("<table:table-row>")
		for cell := range strings.SplitSeq(line, "|") {
			marks := map[byte]string{'~': `table:style-name="child"`, '!': `table:style-name="bold"`, '^': `table:number-columns-spanned="2"`}
			switch {
			case cell == "":
				b.WriteString("<table:table-cell/>")
			case cell[0] == '=':
				fmt.Fprintf(&b, `<table:table-cell table:formula="of:%s"/>`, cell)
			case isStored(cell):
				fmt.Fprintf(&b, `<table:table-cell office:value-type="float" office:value="%s"><text:p>%[1]s</text:p></table:table-cell>`, cell)
			default:
				fmt.Fprintf(&b, `<table:table-cell office:value-type="string" %s><text:p>%s</text:p></table:table-cell>`, marks[cell[0]], html.EscapeString(strings.TrimLeft(cell, "~^!")))
			}
		}
		b.WriteString(`<table:table-cell table:number-columns-repeated="16000"/></table:table-row>`)
	}
	return b.String()
}

func odsOf(t *testing.T, tables string) []byte {
	t.Helper()
	var data bytes.Buffer
	w := zip.NewWriter(&data)
	for _, part := range [][2]string{{"mimetype", "application/vnd.oasis.opendocument.spreadsheet"}, {"content.xml", `<office:document-content><office:automatic-styles>
		<style:style style:name="struck"><style:text-properties style:text-line-through-style="solid"/></style:style>
		<style:style style:name="child" style:parent-style-name="struck"/>
		<style:style style:name="bold"><style:text-properties fo:font-weight="bold"/></style:style>
		<style:style style:name="unseen"><style:table-properties table:display="false"/></style:style>
		</office:automatic-styles><office:body><office:spreadsheet>` + tables + `</office:spreadsheet></office:body></office:document-content>`}} {
		f, err := w.Create(part[0])
		if err == nil {
			_, err = f.Write([]byte(part[1]))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return data.Bytes()
}

func odsTable(name, rows string) string {
	return `<table:table table:name="` + name + `">` + rows + `<table:table-row table:number-rows-repeated="1048000"><table:table-cell/></table:table-row></table:table>`
}

func asODS(t *testing.T, text string) []byte {
	t.Helper()
	return odsOf(t, odsTable("Sheet1", odsRows(text)))
}

var (
	workbooks  = map[string]func(*testing.T, string) []byte{"xlsx": asXLSX, "ods": asODS}
	allFormats = map[string]func(*testing.T, string) []byte{"csv": asCSV, "xlsx": asXLSX, "ods": asODS}
)

func TestWhatOnlyAWorkbookShows(t *testing.T) {
	check(t, workbooks, []listCase{
		{file: "Name|Email\n^North\nAl|a@\n^South\nBo|b@", want: "a@|Al||1 b@|Bo||1", says: "heading: lines 2, 4"},
		{file: "Name|Email\n!Old Guard\nAl|a@", says: "may be a heading", then: "a@|Al||1"},
		{file: "Name|Email\nAl|a@\n~Bo|b@", want: "a@|Al||1 b@|Bo||1", says: "struck through: line 3", then: "a@|Al||1"},
		{file: "a@\n~b@", want: "a@|||1 b@|||1", says: "struck through: line 2", then: "a@|||1"},
		{file: "Name|Email|Votes\nAl|a@|=D2*10", says: "formula"},
		{file: "Name|Email\nAl|=LOWER(A2)\nBo|b@", says: "formula"},
		{file: "Name|Email\nAl|a@\n=Z1|=Z2", says: "line 3"},
		{file: "Email|Fee\na@|=1+1", want: "a@|||1"},
		{file: "Name|Email|Votes\nAl|a@|2\nTotal||=SUM(C2:C2)", want: "a@|Al||2", says: "totals"},
	})
}

func TestODSAsASpreadsheetWritesIt(t *testing.T) {
	members := odsTable("Members", odsRows("ID|Name|Email|Weight")+`<table:table-row table:number-rows-repeated="3"><table:table-cell/></table:table-row>
		<table:table-row-group><table:table-row table:visibility="filter">
		<table:table-cell office:value-type="float" office:value="42"><text:p>M-0042</text:p></table:table-cell>
		<table:table-cell><office:annotation><text:p>Ask her</text:p></office:annotation><text:p>Al<text:s text:c="999999999"/><text:span text:style-name="struck">Roy</text:span></text:p></table:table-cell>
		<table:table-cell><text:p><text:a>a@example.org</text:a></text:p></table:table-cell>
		<table:table-cell office:value-type="percentage" office:value="1.1250000000000002"><text:p>113%</text:p></table:table-cell>
		</table:table-row></table:table-row-group>`)
	data := odsOf(t, `<table:table table:name="Old" table:style-name="unseen">`+odsRows("z@example.org")+`</table:table>`+odsTable("Empty", "")+members)
	r, err := ReadWith(data, Options{Scale: true})
	if err != nil || summary(r) != "5:a@example.org|Al Roy|M-0042|9" || r.Factor != 8 || fmt.Sprint(r.Sheets) != "[Old Members]" {
		t.Fatalf("got %+v, %v", r, err)
	}
	if notes := fmt.Sprint(r.Notes); !strings.Contains(notes, "hides it: line 5") || !strings.Contains(notes, "struck through: line 5") {
		t.Errorf("got the notes %s", notes)
	}
	if r, err := ReadWith(data, r.Doubts[0].Choices[0].Options); err != nil || summary(r) != "1:z@example.org|||1" {
		t.Errorf("the other sheet gave %+v, %v", r, err)
	}
	if r, err := Preview(data, Options{Sheet: "None"}); err == nil || !strings.Contains(err.Error(), `"Members"`) || !r.Doubts[0].Blocking {
		t.Errorf("a missing sheet gave %+v, %v", r, err)
	}
}

func TestODSWordsStruckAsLibreOfficeWritesThem(t *testing.T) {
	for line, want := range map[string]bool{"single": true, "none": false} {
		style := `<style:style style:name="T1" style:family="text"><style:text-properties style:text-line-through-type="` + line + `"/></style:style>`
		row := `<table:table-row><table:table-cell><text:p><text:span text:style-name="T1">Old</text:span> New</text:p></table:table-cell>
			<table:table-cell><text:p>a@example.org</text:p></table:table-cell></table:table-row>`
		r, err := ReadWith(odsOf(t, style+odsTable("Members", odsRows("Name|Email")+row)), Options{})
		if err != nil || strings.Contains(fmt.Sprint(r.Notes), "struck through: line 2") != want {
			t.Errorf("%s: got %+v, %v", line, r, err)
		}
	}
}

func TestODSKeepsToTheLimits(t *testing.T) {
	cell := func(repeats, size int) string {
		return fmt.Sprintf(`<table:table-cell table:number-columns-repeated="%d"><text:p>%s</text:p></table:table-cell>`, repeats, strings.Repeat("x", size))
	}
	for rows, want := range map[string]string{
		"<table:table-row>" + cell(999999999, 1) + "</table:table-row>":  "cells",
		"<table:table-row>" + cell(16000, 100000) + "</table:table-row>": "256 MiB",
		"<table:table-row>" + cell(1, 1):                                 "damaged",
	} {
		if _, err := Read(odsOf(t, odsTable("A", rows))); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.80s: got %.200v", rows, err)
		}
	}
}

func TestXLSXFormatsOfIDsAndStruckWords(t *testing.T) {
	book := excelize.NewFile()
	prefix := `"M-"0000`
	prefixed, err1 := book.NewStyle(&excelize.Style{CustomNumFmt: &prefix})
	grouped, err2 := book.NewStyle(&excelize.Style{NumFmt: 3})
	var data bytes.Buffer
	if err := errors.Join(err1, err2,
		book.SetSheetRow("Sheet1", "A1", &[]any{"ID", "Name", "Votes"}),
		book.SetSheetRow("Sheet1", "A2", &[]any{42, "Al", 1200}), book.SetCellStyle("Sheet1", "A2", "A2", prefixed), book.SetCellStyle("Sheet1", "C2", "C2", prefixed),
		book.SetSheetRow("Sheet1", "A3", &[]any{1234, "", 1}), book.SetCellStyle("Sheet1", "A3", "A3", grouped),
		book.SetCellRichText("Sheet1", "B3", []excelize.RichTextRun{{Text: "Bo", Font: &excelize.Font{Strike: true}}}), book.Write(&data),
	); err != nil {
		t.Fatal(err)
	}
	r, err := Read(data.Bytes())
	if err != nil || summary(r) != "2:|Al|M-0042|1200 3:|Bo|1234|1" || !strings.Contains(fmt.Sprint(r.Notes), "struck through: line 3") {
		t.Errorf("got %+v, %v", r, err)
	}
}
