package web

import "testing"

func TestJoiningDropsJSDocAndNoCode(t *testing.T) {
	s := &Site{assets: map[string]*asset{
		"a.js": plainAsset([]byte("import { b as c } from \"./b.js\";\n/** @type {T} */ (c).d();\n/** One line. */\nc(2 * 3);\n")),
		"b.js": plainAsset([]byte("/**\n * @param {*} n\n */\nexport const b = (n) => n;\n")),
	}}
	s.Join("a.js")
	const want = `const $exports = {};
{ // b.js
const b = (n) => n;
$exports["b.js"] = { b };
}
{ // a.js
const { b: c } = $exports["b.js"];
/** @type {T} */ (c).d();
c(2 * 3);
$exports["a.js"] = {  };
}
`
	if got := string(s.assets["a.all.js"].plain()); got != want {
		t.Error(got)
	}
}
