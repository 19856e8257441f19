import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["internal/web/static/wasm_exec.js", "program/target"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.browser }, rules: { eqeqeq: "error", "prefer-const": "error" } },
  { ignores: ["internal/web/**"], languageOptions: { globals: globals.node } },
  {
    // Users' text stays text.
    files: ["internal/web/**"],
    rules: { "no-restricted-properties": ["error", { property: "innerHTML" }, { property: "outerHTML" }, { property: "insertAdjacentHTML" }] },
  },
];
