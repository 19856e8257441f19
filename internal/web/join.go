package web

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"
)

var (
	importLine = regexp.MustCompile(`(?m)^import (?:(\{[^}]*\}) from )?"\./([\w.-]+)";$`)
	exportLine = regexp.MustCompile(`(?m)^export ((?:const|class|function|async function) (\w+))`)
	otherLine  = regexp.MustCompile(`(?m)^(import|export) .*`)
	docComment = regexp.MustCompile(`(?m)^ */\*\*(?:[^*]|\*[^/])*\*/\n`)
)

// Join adds a static file that holds a module and all that it imports, each in a block
// of its own: for NAME.js, NAME.all.js. A slow connection then takes one round trip over them,
// and not one for each level of imports. JSDoc comments on lines of their own are left out.
// It panics on a cycle, and on anything but named imports of exported constants, classes and functions.
func (s *Site) Join(entry string) {
	var out bytes.Buffer
	out.WriteString("const $exports = {};\n")
	done := map[string]bool{}
	var add func(name string)
	add = func(name string) {
		finished, begun := done[name]
		if finished {
			return
		}
		if begun || s.assets[name] == nil {
			panic(fmt.Sprintf("joining %s: %s is missing, or imports itself", entry, name))
		}
		done[name] = false
		source := docComment.ReplaceAllString(string(s.assets[name].plain()), "")
		source = importLine.ReplaceAllStringFunc(source, func(line string) string {
			m := importLine.FindStringSubmatch(line)
			if add(m[2]); m[1] == "" {
				return ""
			}
			return fmt.Sprintf("const %s = $exports[%q];", strings.ReplaceAll(m[1], " as ", ": "), m[2])
		})
		var exported []string
		for _, m := range exportLine.FindAllStringSubmatch(source, -1) {
			exported = append(exported, m[2])
		}
		source = exportLine.ReplaceAllString(source, "$1")
		if line := otherLine.FindString(source); line != "" {
			panic(fmt.Sprintf("joining %s: %s has %q", entry, name, line))
		}
		fmt.Fprintf(&out, "{ // %s\n%s$exports[%q] = { %s };\n}\n", name, source, name, strings.Join(exported, ", "))
		done[name] = true
	}
	add(entry)
	s.assets[strings.TrimSuffix(entry, ".js")+".all.js"] = plainAsset(out.Bytes())
}
