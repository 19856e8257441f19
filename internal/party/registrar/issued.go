package registrar

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"narad/internal/files/roll"
	"narad/internal/files/roll/match"
	"narad/internal/files/safefile"
)

const issuedFormat = "narad-registrar-issued/1"

// A holder is someone to whom the registrar has issued.
type holder struct {
	Email string `json:"email,omitempty"`
	Name  string `json:"name,omitempty"`
	ID    string `json:"id,omitempty"`
	// Identity is what their codes are derived from. No correction changes it.
	Identity string `json:"identity"`
	// Moved says that their address or ID has changed, so a code that has voted is no longer given out.
	Moved bool `json:"moved,omitempty"`
}

type issuedFile struct {
	Format  string   `json:"format"`
	Holders []holder `json:"holders"`
	// Factor is what their shares were multiplied by, or 0.
	Factor uint64 `json:"factor,omitempty"`
}

// ListPath returns the file, beside the key, that lists whom it has issued to in this election.
func (r *Registrar) ListPath() string { return fmt.Sprintf("%s.%x.issued", r.key.path, r.link.ID[:8]) }

func (r *Registrar) readHolders() ([]holder, []roll.Voter, error) {
	data, err := os.ReadFile(r.ListPath())
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil, nil
	} else if err != nil {
		return nil, nil, err
	}
	var f issuedFile
	if json.Unmarshal(data, &f) != nil || f.Format != issuedFormat {
		return nil, nil, fmt.Errorf("%s is damaged; restore it, or move it away and issue the earlier lists again", r.ListPath())
	}
	r.factor = f.Factor
	voters := make([]roll.Voter, len(f.Holders))
	for i, h := range f.Holders {
		voters[i] = roll.Voter{Email: h.Email, Name: h.Name, ID: h.ID}
	}
	return f.Holders, voters, nil
}

func (r *Registrar) saveHolders(holders []holder) error {
	data, err := json.Marshal(issuedFile{issuedFormat, holders, cmp.Or(r.newFactor, r.factor)})
	if err != nil {
		return err
	}
	return safefile.Replace(r.ListPath(), data)
}

// Rescale fits a list's scaled shares to the weights that have been issued. Issue then keeps its factor.
func (r *Registrar) Rescale(list *roll.Roll) error {
	holders, _, err := r.readHolders()
	if err == nil && len(holders) > 0 {
		err = match.Rescale(list, r.factor, true)
	}
	r.newFactor = list.Factor
	return err
}
