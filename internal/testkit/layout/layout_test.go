// Package layout tests that imports point the way that docs/architecture.md says, and that
// the docs' links lead somewhere.
package layout

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"os"
	"path"
	"slices"
	"strings"
	"sync"
	"testing"
)

// A source is what a package's files mention, for every platform and without its tests.
type source struct {
	imports map[string]bool // the module's own begin with "narad/"
	names   map[string]bool // "trustee.Key" for a qualified name, and ".Key" for any selector
}

var readModule = sync.OnceValues(func() (map[string]source, error) {
	root, module := os.DirFS("../../.."), map[string]source{}
	return module, fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && slices.Contains([]string{".git", "node_modules", "target", "testdata"}, entry.Name()):
			return fs.SkipDir
		case path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		text, err := fs.ReadFile(root, name)
		if err != nil {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, text, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		pkg := path.Join("narad", path.Dir(name))
		if module[pkg].imports == nil {
			module[pkg] = source{map[string]bool{}, map[string]bool{}}
		}
		module[pkg].add(file)
		return nil
	})
})

func (s source) add(file *ast.File) {
	renamed := map[string]string{}
	for _, spec := range file.Imports {
		imported := strings.Trim(spec.Path.Value, `"`)
		if s.imports[imported] = true; spec.Name != nil {
			renamed[spec.Name.Name] = path.Base(imported)
		}
	}
	for node := range ast.Preorder(file) {
		if selector, ok := node.(*ast.SelectorExpr); ok {
			s.names["."+selector.Sel.Name] = true
			if x, ok := selector.X.(*ast.Ident); ok {
				s.names[x.Name+"."+selector.Sel.Name] = true
				s.names[renamed[x.Name]+"."+selector.Sel.Name] = true
			}
		}
	}
}

// within reports whether a package is one of the folders, or inside one.
func within(pkg string, folders ...string) bool {
	return slices.ContainsFunc(folders, func(folder string) bool { return strings.HasPrefix(pkg+"/", folder+"/") })
}

// reach returns the module's packages in a folder, and those that they import at any depth.
func reach(t *testing.T, folder string) map[string]source {
	t.Helper()
	module, err := readModule()
	if err != nil {
		t.Fatal(err)
	}
	reached := map[string]source{}
	next := slices.DeleteFunc(slices.Collect(maps.Keys(module)), func(pkg string) bool { return !within(pkg, folder) })
	for ; len(next) > 0; next = next[1:] {
		if s, ours := module[next[0]]; ours && reached[next[0]].imports == nil {
			reached[next[0]], next = s, slices.AppendSeq(next, maps.Keys(s.imports))
		}
	}
	if len(reached) == 0 {
		t.Fatalf("there is no package in %s", folder)
	}
	return reached
}

// forbid fails for each import that breaks a rule, in a folder or anything that it reaches.
func forbid(t *testing.T, folder string, breaks func(pkg, imported string) bool) {
	t.Helper()
	for pkg, s := range reach(t, folder) {
		for imported := range s.imports {
			if breaks(pkg, imported) {
				t.Errorf("%s imports %s; see docs/architecture.md", pkg, imported)
			}
		}
	}
}

func TestNothingBelowThePagesImportsAPage(t *testing.T) {
	pagesAndAbove := []string{"narad/internal/web", "narad/internal/server", "narad/internal/trial", "narad/internal/testkit", "narad/cmd"}
	forbid(t, "narad", func(pkg, imported string) bool {
		return !within(pkg, pagesAndAbove...) && !strings.HasSuffix(pkg, "test") && within(imported, pagesAndAbove...)
	})
}

func TestTheRulesUseOnlyCryptographyAndArithmetic(t *testing.T) {
	below := []string{"narad/ballot", "narad/mix", "narad/trustee", "narad/count", "narad/paillier", "narad/internal/math", "narad/internal/wire"}
	forbid(t, "narad/election", func(_, imported string) bool { return within(imported, "narad") && !within(imported, below...) })
}

func TestTheRulesDoNoInputOrOutput(t *testing.T) {
	forbid(t, "narad/election", func(pkg, imported string) bool {
		if pkg == "narad/internal/math/vector" && (imported == "os" || imported == "log/slog") {
			return false // it reads the switch that chooses its kernel
		}
		return within(imported, "os", "net", "syscall", "database", "log", "io/fs", "io/ioutil", "path/filepath") && imported != "net/url"
	})
}

func TestTheBoardKnowsTheCollectorOnlyByItsAPI(t *testing.T) {
	forbid(t, "narad/internal/board", func(_, imported string) bool {
		return within(imported, "narad/internal/collector") && imported != "narad/internal/collector/collectorapi"
	})
}

// The board checks ceremonies and ballots and writes records, so it imports the public
// packages that handle trustees' keys and envelopes. It must not use those parts of them.
func TestTheBoardReachesNoTrusteesKeyAndOpensNoEnvelope(t *testing.T) {
	forbid(t, "narad/internal/board", func(_, imported string) bool { return within(imported, "narad/internal/party") })
	for pkg, s := range reach(t, "narad/internal/board") {
		for _, name := range []string{"trustee.Key", "trustee.NewKey", "trustee.ParseKey", "ballot.Envelope", ".OpenEnvelope", ".ParseSealed"} {
			if s.names[name] && within(pkg, "narad/internal") {
				t.Errorf("%s uses %s, and the board reaches it", pkg, name)
			}
		}
	}
}
