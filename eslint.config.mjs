import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["**/target/", ".venv/"] },
  js.configs.recommended,
  { rules: { curly: "error", eqeqeq: "error", "no-var": "error", "prefer-const": "error" } },
  { files: ["harness/src/**/*.js"], languageOptions: { sourceType: "script", globals: globals.browser } },
  { ignores: ["harness/src/**"], languageOptions: { globals: globals.node } },
  // The tests send functions to the page.
  { files: ["harness/tests/browser/**"], languageOptions: { globals: globals.browser } },
];
