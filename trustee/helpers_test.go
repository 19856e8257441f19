package trustee

import (
	"crypto/rand"
	"errors"
	"fmt"
	"math/big"
	"strings"
	"sync"
	"testing"
)

var smallModulus = sync.OnceValue(func() *big.Int {
	return new(big.Int).Mul(must(rand.Prime(rand.Reader, 128)), must(rand.Prime(rand.Reader, 131)))
})

var closing = [32]byte{1, 2, 3}

// A room is a ceremony with all its trustees' keys.
type room struct {
	*Ceremony
	t    testing.TB
	keys []*Key
}

func newRoom(t testing.TB, modulus *big.Int, quorum, size int) *room {
	setup := Setup{Election: "agm", Modulus: modulus, Quorum: quorum}
	r := &room{t: t}
	for j := 1; j <= size; j++ {
		key := NewKey("https://board.example", "agm", j)
		r.keys = append(r.keys, key)
		setup.Members = append(setup.Members, Member{fmt.Sprint("Trustee ", j), key.Identity()})
	}
	r.Ceremony = must(NewCeremony(setup))
	return r
}

// roomAt returns a 2-of-3 ceremony at the start of step.
func roomAt(t testing.TB, step Step) *room { return newRoom(t, smallModulus(), 2, 3).runTo(step) }

func (r *room) key(j int) *Key    { return r.keys[j-1] }
func (r *room) next(j int) []byte { return must(r.key(j).Next(r.Ceremony)) }

func (r *room) add(message []byte) {
	r.t.Helper()
	if err := r.Add(message); err != nil {
		r.t.Fatal(err)
	}
}

func (r *room) runTo(step Step) *room {
	for r.Step() < step {
		r.add(r.next(r.Waiting()[0]))
	}
	return r
}

// restart begins a new ceremony among the same keys.
func (r *room) restart(change func(*Setup)) *room {
	setup := r.Setup()
	change(&setup)
	return &room{must(NewCeremony(setup)), r.t, r.keys}
}

// refuse returns Add's error, having checked that the ceremony is unchanged.
func (r *room) refuse(message []byte) error {
	r.t.Helper()
	before := string(r.Marshal())
	err := r.Add(message)
	if string(r.Marshal()) != before {
		r.t.Fatalf("the ceremony changed, with error %v", err)
	}
	return err
}

// A count is a finished ceremony with one product and release per sum.
type count struct {
	*room
	committee     *Committee
	products, aux []*big.Int
}

func (r *room) count(sums ...*big.Int) *count {
	c := &count{room: r, committee: must(r.runTo(StepDone).Committee())}
	for _, sum := range sums {
		s := must(rand.Int(rand.Reader, r.group.NSquared))
		c.products = append(c.products, r.mul(new(big.Int).Exp(r.group.H, s, r.group.NSquared), r.group.Encode(sum)))
		c.aux = append(c.aux, new(big.Int).Exp(c.committee.PublicKey(), s, r.group.NSquared))
	}
	return c
}

// partials returns the trustees' partials, encoded, decoded and checked.
func (c *count) partials(trustees ...int) (partials []*Partial) {
	c.t.Helper()
	for _, j := range trustees {
		p := must(c.committee.ParsePartial(must(c.key(j).Decrypt(c.Ceremony, closing, c.products)).Marshal()))
		if err := c.committee.CheckPartial(p, closing, c.products); err != nil {
			c.t.Fatal(err)
		}
		partials = append(partials, p)
	}
	return partials
}

func (c *count) wantSums(partials []*Partial, want ...*big.Int) {
	c.t.Helper()
	got, err := c.committee.Combine(partials, c.products, c.aux)
	if err != nil || fmt.Sprint(got) != fmt.Sprint(want) {
		c.t.Fatalf("got %v, %v; want %v", got, err, want)
	}
}

// wantFault wants an error that blames trustee 2, the cheat in every test.
func wantFault(t testing.TB, err error, reason string) {
	t.Helper()
	const trustee = 2
	f, ok := errors.AsType[*Fault](err)
	if !ok || f.Trustee != trustee || f.Name != fmt.Sprint("Trustee ", trustee) || !strings.Contains(err.Error(), reason) {
		t.Fatalf("got %v; want a fault of trustee %d with %q", err, trustee, reason)
	}
}

// wantRefusal wants an error that blames nobody.
func wantRefusal(t testing.TB, err error, text string) {
	t.Helper()
	_, fault := errors.AsType[*Fault](err)
	_, complaint := errors.AsType[*Complaint](err)
	if err == nil || fault || complaint || !strings.Contains(err.Error(), text) {
		t.Fatalf("got %v; want a plain error with %q", err, text)
	}
}

func errorOf[T any](_ T, err error) error { return err }

func flipped(data []byte, i int) []byte {
	data = append([]byte(nil), data...)
	data[i] ^= 1
	return data
}
