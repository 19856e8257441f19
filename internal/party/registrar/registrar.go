// Package registrar issues credentials away from the board, which then sees only
// public keys and weights.
//
// Each code is derived from the registrar's random key, the election id and the
// voter, so issuing a list again gives the same codes, and finishes whatever was
// interrupted. A list beside the key says whom it has issued to, so that a voter
// whose details are corrected keeps their credential.
package registrar

import (
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"narad/api"
	"narad/ballot"
	"narad/client"
	"narad/election"
	"narad/internal/files/roll"
	"narad/internal/files/roll/match"
	"narad/internal/files/safefile"
	"narad/internal/wire"
)

const keyHeader = "narad-registrar-key/1"

// A Key is a registrar's secret.
type Key struct {
	// Progress, if set, is told of each phase of work on some voters, and returns what is told how many are done.
	Progress func(phase string, voters int) func(done int)

	seed election.Hash
	path string
}

// Create saves a new key.
func Create(path string) (*Key, error) {
	k := &Key{path: path}
	rand.Read(k.seed[:])
	err := safefile.Create(path, []byte(keyHeader+"\n"+k.seed.String()+"\n"))
	if errors.Is(err, fs.ErrExist) {
		err = fmt.Errorf("%s exists, and was left as it is; name a new file", path)
	}
	return k, err
}

// Load reads a key.
func Load(path string) (*Key, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	k, lines := &Key{path: path}, strings.Fields(strings.TrimPrefix(string(data), "\ufeff"))
	if len(lines) != 2 || lines[0] != keyHeader || k.seed.UnmarshalText([]byte(lines[1])) != nil {
		return nil, fmt.Errorf("%s is not a registrar's key; give the file that `narad registrar init` made", path)
	}
	return k, nil
}

func (k *Key) signer() ed25519.PrivateKey {
	return ed25519.NewKeyFromSeed(wire.Labelled("registrar-signing").Raw(k.seed[:]).Expand(ed25519.SeedSize))
}

// Public returns the key that an election file names as its registrar.
func (k *Key) Public() election.Hash { return election.Hash(k.signer().Public().(ed25519.PublicKey)) }

// A Registrar acts in one election.
type Registrar struct {
	// Confirmed lets Issue change details, and add to a roll that has holders whom it does not know.
	// Without it, a new address or ID is refused, and a new name is left out of the list.
	// DryRun makes it change nothing and return no credential.
	Confirmed, DryRun bool
	// Report, if set, is told who is new, changed and missing.
	Report func(listed, rows []roll.Voter, result match.Result)

	key               *Key
	link              api.Link
	board             client.Election
	changes           uint32
	factor, newFactor uint64                          // of the shares in its list, and in the one being issued
	weights           map[election.Hash]uint64        // of every key that is or was on the roll
	replaced          map[election.Hash]election.Hash // by which key
	first             map[string]standing             // by identity, as far as they were derived in advance
}

// Open reads the roll of the election that link names, with its id.
func (k *Key) Open(ctx context.Context, link api.Link) (*Registrar, error) {
	r := &Registrar{key: k, link: link, board: client.Open(link), weights: map[election.Hash]uint64{}, replaced: map[election.Hash]election.Hash{}}
	e, err := r.board.Load(ctx, link.ID, 0)
	if err != nil {
		return nil, err
	}
	if e.RegistrarKey != k.Public() {
		return nil, errors.New("this key is not the election's registrar; give the key whose public half is `registrar` in the election file")
	}
	status, err := r.board.Status(ctx)
	if err != nil {
		return nil, err
	}
	progress := k.phase("Reading the roll", int(status.Voters))
	for from := uint64(0); ; {
		page, err := r.board.Entries(ctx, from, false)
		if err != nil || len(page.Entries) == 0 {
			return r, err
		}
		for _, listed := range page.Entries {
			if err := r.read(e, listed); err != nil {
				return nil, err
			}
			from = max(from, listed.Index) + 1
		}
		progress(len(r.weights) - len(r.replaced))
	}
}

func (r *Registrar) read(e *election.Election, listed api.Entry) error {
	entry, err := election.SplitEntry(listed.Index, listed.Data)
	if err != nil || entry.Kind != election.KindRoll {
		return err
	}
	change, err := e.ParseRollChange(entry)
	if err == nil {
		r.note(*change)
	}
	return err
}

func (r *Registrar) note(change election.RollChange) {
	r.changes = change.Number
	for _, a := range change.Additions {
		r.weights[a.Key] = a.Weight
	}
	for _, swap := range change.Replacements {
		r.weights[swap.New], r.replaced[swap.Old] = r.weights[swap.Old], swap.New
	}
}

func (r *Registrar) submit(ctx context.Context, change election.RollChange) error {
	change.Number = r.changes + 1
	err := r.board.ChangeRoll(ctx, change.Sign(r.link.ID, r.key.signer()))
	if err == nil {
		r.note(change)
	}
	return err
}

func (k *Key) phase(name string, voters int) func(done int) {
	if k.Progress == nil {
		return func(int) {}
	}
	return k.Progress(name, voters)
}

func (r *Registrar) voter(v roll.Voter, s standing) api.Voter {
	voter := api.Voter{Person: api.Person{Email: v.Email, Name: v.Name, ID: v.ID, Weight: v.Weight}, Withdrawn: s.withdrawn}
	if link := r.link; !s.withdrawn {
		link.Code = s.credential.Code()
		voter.Code, voter.Link = link.Code, link.URL()
	}
	return voter
}

// Issue puts on the roll those who are not on it, and returns everyone's credential.
func (r *Registrar) Issue(ctx context.Context, voters []roll.Voter) (issued []api.Voter, added api.Added, err error) {
	holders, listed, err := r.readHolders()
	if err != nil {
		return nil, added, err
	}
	result, err := match.Rows(listed, voters)
	if err != nil {
		return nil, added, err
	}
	if r.Report != nil {
		r.Report(listed, voters, result)
	}
	if err := r.deriveFirst(ctx, holders, voters, result); err != nil {
		return nil, added, err
	}
	issued = make([]api.Voter, 0, len(voters))
	taken := make(map[string]bool, len(holders)+len(voters))
	for _, h := range holders {
		taken[h.Identity] = true
	}
	var additions []election.Addition
	var changed int
	moved := map[int]election.Hash{}              // keys, by row
	strangers := len(r.weights) - len(r.replaced) // credentials whose holder is not known
	for _, at := range result.Missing {
		if r.weights[r.current(holders[at].Identity).key] > 0 {
			strangers--
		}
	}
	for n, v := range voters {
		identity := v.Identity()
		if at := result.Listed[n]; at >= 0 {
			if match.Redirects(listed[at], v) {
				changed, holders[at].Moved = changed+1, true
			}
			if identity = holders[at].Identity; holders[at].Moved {
				moved[n] = r.current(identity).key
			}
			if c := match.Corrected(listed[at], v); r.Confirmed {
				holders[at] = holder{c.Email, c.Name, c.ID, identity, holders[at].Moved}
			}
		} else {
			// The second test finds a sharer of a mailbox again after the list was lost.
			if mayShare(v) && (taken[identity] || len(r.weights) > 0 && r.weights[r.current(match.SharedIdentity(v)).key] > 0) {
				identity = match.SharedIdentity(v)
			}
			if taken[identity] {
				return nil, added, fmt.Errorf("line %d: another voter was first listed as %s, so nobody was added; give this one an ID of their own", v.Line, match.Describe(v))
			}
			holders, taken[identity] = append(holders, holder{v.Email, v.Name, v.ID, identity, false}), true
		}
		s := r.current(identity)
		switch weight, known := r.weights[s.key]; {
		case !known:
			additions = append(additions, election.Addition{Key: s.key, Weight: v.Weight})
		case weight != v.Weight:
			return nil, added, fmt.Errorf("line %d: this voter is on the roll with weight %d, not %d, so nobody was added; correct the list", v.Line, weight, v.Weight)
		default:
			strangers--
		}
		issued = append(issued, r.voter(v, s))
	}
	added = api.Added{New: len(additions), Known: len(voters) - len(additions)}
	switch {
	case strangers > 0 && len(additions) > 0 && !r.Confirmed:
		return nil, api.Added{}, fmt.Errorf("%s, the list of whom this key has issued to, is missing or lacks %d of the roll's voters, so a corrected row could get a second credential and nobody was added; restore it, or issue the earlier lists again first, or add --yes if the %d to add are all new", r.ListPath(), strangers, len(additions))
	case r.DryRun:
		return nil, added, nil
	case changed > 0 && !r.Confirmed:
		return nil, api.Added{}, fmt.Errorf("the list changes the address or ID of %d of the voters, so nothing was done; add --yes to confirm. They keep their codes: run `narad credentials replace` for any that went to the wrong person", changed)
	}
	if err := r.withholdUsed(ctx, issued, moved); err != nil {
		return nil, api.Added{}, err
	}
	// Saved first, so that no credential is on the roll without its holder in the list.
	if err := r.saveHolders(holders); err != nil {
		return nil, api.Added{}, err
	}
	// Sorted first, so that the split into changes says nothing about the list's order.
	slices.SortFunc(additions, func(a, b election.Addition) int { return election.CompareKeys(a.Key, b.Key) })
	progress, sent := r.key.phase("Putting keys on the roll", len(additions)), 0
	for chunk := range slices.Chunk(additions, election.MaxRollChange) {
		if err := r.submit(ctx, election.RollChange{Additions: chunk}); err != nil {
			return nil, added, err
		}
		sent += len(chunk)
		progress(sent)
	}
	return issued, added, nil
}

// withholdUsed takes the code from each of some rows whose key has voted. Whoever is at the row's
// new address could replace that ballot.
func (r *Registrar) withholdUsed(ctx context.Context, issued []api.Voter, keys map[int]election.Hash) error {
	for row, key := range keys {
		if r.weights[key] == 0 {
			continue
		}
		credential, err := r.board.Credential(ctx, key)
		if err != nil {
			return err
		}
		if v := &issued[row]; credential.Sequence > 0 {
			v.Voted, v.Code, v.Link = true, "", ""
		}
	}
	return nil
}

// find returns a voter as they are listed, with their weight, and the identity of their codes.
func (r *Registrar) find(v roll.Voter) (_ roll.Voter, identity string, err error) {
	holders, listed, err := r.readHolders()
	if err != nil {
		return v, "", err
	}
	at, err := match.Pick(v, listed)
	if err != nil {
		return v, "", err
	}
	identity = v.Identity()
	if at >= 0 {
		v, identity = listed[at], holders[at].Identity
	}
	// An address that a holder had before a correction no longer stands for them.
	former := at < 0 && slices.ContainsFunc(holders, func(h holder) bool { return h.Identity == identity })
	if v.Weight = r.weights[r.current(identity).key]; v.Weight == 0 || former {
		return v, "", errors.New("nobody like that is on the roll; give the voter's address, or else their id, or else their name, as it was listed")
	}
	return v, identity, nil
}

func (r *Registrar) swap(ctx context.Context, v roll.Voter, old, next standing) (api.Voter, error) {
	if err := r.submit(ctx, election.RollChange{Replacements: []election.Replacement{{Old: old.key, New: next.key}}}); err != nil {
		return api.Voter{}, err
	}
	return r.voter(v, next), nil
}

// Replace revokes a voter's unused credential and issues another.
func (r *Registrar) Replace(ctx context.Context, v roll.Voter) (api.Voter, error) {
	v, identity, err := r.find(v)
	if err != nil {
		return api.Voter{}, err
	}
	old := r.current(identity)
	if old.withdrawn {
		return api.Voter{}, errors.New("this voter's credential was withdrawn, and they cannot get another")
	}
	return r.swap(ctx, v, old, r.derive(identity, old.generation+1))
}

// Withdraw replaces a voter's unused credential by a random one, which it forgets. It is safe to repeat.
func (r *Registrar) Withdraw(ctx context.Context, v roll.Voter) (api.Voter, error) {
	v, identity, err := r.find(v)
	if err != nil {
		return api.Voter{}, err
	}
	old := r.current(identity)
	if old.withdrawn {
		return r.voter(v, old), nil
	}
	return r.swap(ctx, v, old, standing{key: ballot.NewCredential().PublicKey(r.link.ID), withdrawn: true})
}
