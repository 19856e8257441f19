// Package leanqr draws the QR codes that package qrcode does, without linking the
// image packages, for which the booth's download has no room.
package leanqr

import (
	"strconv"

	"rsc.io/qr/coding"
)

// quiet is the white margin that scanners need, in modules.
const quiet = 4

// Draw returns a black SVG path on a white square of a size. It fails if the text
// is over 2,953 bytes.
func Draw(text string) (size int, path string, err error) {
	data, version := coding.String(text), coding.Version(coding.MinVersion)
	for version < coding.MaxVersion && data.Bits(version) > 8*version.DataBytes(coding.L) {
		version++
	}
	plan, err := coding.NewPlan(version, coding.L, 0)
	if err != nil {
		return 0, "", err
	}
	code, err := plan.Encode(data)
	if err != nil {
		return 0, "", err
	}
	var runs []byte
	for y := range code.Size {
		for x := 0; x < code.Size; x++ {
			from := x
			for code.Black(x, y) {
				x++
			}
			if run := strconv.Itoa(x - from); x > from {
				runs = append(runs, "M"+strconv.Itoa(from+quiet)+" "+strconv.Itoa(y+quiet)+"h"+run+"v1h-"+run+"z"...)
			}
		}
	}
	return code.Size + 2*quiet, string(runs), nil
}
