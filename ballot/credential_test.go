package ballot

import (
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestCodesAreReadAsPeopleTypeThem(t *testing.T) {
	const code = "01VW-ABCD-EFGH-JKMN-PQRS-TXYZ"
	for _, typed := range []string{
		code, "01vwabcdefghjkmnpqrstxyz", " Oluw abcd\u00a0efgh\u2013jkmn.pqrs_txyz\r\n", "\u200boIVW-ABCD-EFGH-JKMN-PQRS-TXYZ",
	} {
		if c, err := ParseCredential(typed); err != nil || c.Code() != code {
			t.Errorf("%q: got %s (%v)", typed, c.Code(), err)
		}
	}
	for _, typed := range []string{"", code[1:], code + "A", "é" + code[1:], code[:28] + "=", code[:28] + "\xff"} {
		if _, err := ParseCredential(typed); err == nil || strings.Contains(err.Error(), "ABCD") {
			t.Errorf("%q: got %v, want an error that does not repeat the code", typed, err)
		}
	}
}

func TestAnyCredentialSurvivesItsCode(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := Credential{[15]byte(rapid.SliceOfN(rapid.Byte(), 15, 15).Draw(t, "secret"))}
		if got, err := ParseCredential(strings.ToLower(c.Code())); err != nil || got != c {
			t.Fatalf("got %s (%v), want %s", got.Code(), err, c.Code())
		}
	})
}

func TestKeysDifferByCredentialAndElection(t *testing.T) {
	c := NewCredential()
	if key := c.PublicKey([32]byte{1}); key == c.PublicKey([32]byte{2}) || key == NewCredential().PublicKey([32]byte{1}) {
		t.Error("two keys are equal")
	}
}

func TestCredentialStaysOutOfLogs(t *testing.T) {
	c := NewCredential()
	if got := fmt.Sprintf("%v%+v%#v%x", c, &c, c, c); got != strings.Repeat("[credential]", 4) {
		t.Errorf("got %s", got)
	}
}
