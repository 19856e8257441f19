// Package wasm holds the WebAssembly modules that pages run. They are committed,
// so that `go install` needs no other step; `make wasm` builds them again.
package wasm

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"embed"
	"encoding/hex"
	"io"
	"sync"
)

//go:embed *.wasm.gz
var files embed.FS

// A Module is the build of the command cmd/NAME.
type Module struct {
	Name string
	// Hash returns the SHA-256 of the module, in hexadecimal.
	Hash func() string
}

// Booth makes ballots. Checker verifies records and acts for trustees.
var (
	Booth   = newModule("booth")
	Checker = newModule("checker")
	Modules = []*Module{Booth, Checker}
)

func newModule(name string) *Module {
	m := &Module{Name: name}
	m.Hash = sync.OnceValue(func() string {
		h := sha256.New()
		if r, err := gzip.NewReader(bytes.NewReader(m.Compressed())); err == nil {
			_, _ = io.Copy(h, r)
		}
		return hex.EncodeToString(h.Sum(nil))
	})
	return m
}

// Compressed returns the module in gzip format.
func (m *Module) Compressed() []byte {
	data, _ := files.ReadFile(m.Name + ".wasm.gz")
	return data
}
