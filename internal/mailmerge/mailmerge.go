// Package mailmerge writes voters' credentials as a file for a spreadsheet or a
// mail program.
package mailmerge

import (
	"io"
	"strconv"

	"narad/api"
	"narad/internal/textfile"
)

// Write writes one row per voter, under a header.
func Write(w io.Writer, voters []api.Voter) error {
	out := textfile.NewWriter(w)
	err := out.Write("email", "name", "id", "weight", "code", "link")
	for i := 0; i < len(voters) && err == nil; i++ {
		v := voters[i]
		err = out.Write(v.Email, v.Name, v.ID, strconv.FormatUint(v.Weight, 10), v.Code, v.Link)
	}
	if err != nil {
		return err
	}
	return out.Flush()
}
