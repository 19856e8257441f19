// Package program_test checks the committed binary against the Rust source in this folder.
package program_test

import (
	"bytes"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

func read(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestCommittedProgramIsWhatTheSourceBuilds(t *testing.T) {
	// Go's test cache knows only the files that the test itself opens.
	for _, pattern := range []string{"src/*.rs", "Cargo.*", ".cargo/*", "tools.sh"} {
		paths, err := fs.Glob(os.DirFS("."), pattern)
		if err != nil {
			t.Fatal(err)
		}
		for _, path := range paths {
			read(t, path)
		}
	}
	if _, err := exec.LookPath("bash"); err != nil {
		t.Skip("needs the program bash")
	}
	if out, err := exec.Command("bash", "tools.sh", "check").CombinedOutput(); bytes.HasPrefix(out, []byte("needs ")) {
		t.Skipf("%s", bytes.TrimSpace(out))
	} else if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	built := filepath.Join(t.TempDir(), "narad.so")
	if out, err := exec.Command("bash", "tools.sh", "build", built).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	if !bytes.Equal(read(t, built), read(t, "../internal/solana/narad.so")) {
		t.Error("internal/solana/narad.so is out of date; run `make program`")
	}
}
