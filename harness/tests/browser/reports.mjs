// Makes the reports that the browser tests open, by running stepconform on programs with planted faults.

import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";

/**
 * @typedef {object} Row A test as results.json has it.
 * @property {string} id
 * @property {string} module
 * @property {string} capability
 * @property {string} [feature]
 * @property {string} verdict
 * @property {string} [repeat]
 * @property {{path: string}} [input]
 *
 * @typedef {object} Report
 * @property {string} url
 * @property {Row[]} rows
 * @property {(row: Row) => string} inputOf
 */

export const HOSTILE = `</pre><script>window.injected=1</script><img src=x onerror=injected=1>${"w".repeat(150)}`;

// It crashes on one entity, refuses an apostrophe with a hostile message, and renames the classes that it copies.
const LIBRARY = `
grep -q 'EXTERNALLY_DEFINED_GENERAL_PROPERTY(' "$1" && kill -SEGV $$
grep -q "[a-z]''[a-z]" "$1" && { echo '${HOSTILE}' >&2; exit 1; }
[ -z "$2" ] || sed "s/=EXTERNALLY_DEFINED_CLASS('/&other /" "$1" > "$2"`;
// It loses the usages of a file with a mapped item, and elsewhere swaps the two frames of each transformation.
const TRANSLATOR = `
if grep -q MAPPED_ITEM "$1"; then sed -E '/=(NEXT_ASSEMBLY_USAGE_OCCURRENCE|MAPPED_ITEM)/d' "$1" > "$2"
else sed -E 's/(ITEM_DEFINED_TRANSFORMATION.*,)(#[0-9]+),(#[0-9]+)/\\1\\3,\\2/' "$1" > "$2"; fi`;

const binary = resolve(process.env.STEPCONFORM ?? "target/debug/stepconform");
const folder = mkdtempSync(join(tmpdir(), "stepconform-browser-"));
process.on("exit", () => rmSync(folder, { recursive: true }));

writeFileSync(join(folder, "library.sh"), LIBRARY);
writeFileSync(join(folder, "translator.sh"), TRANSLATOR);
writeFileSync(
  join(folder, "library.toml"),
  `format = 1
product = "${"Long".repeat(20)}"
claimed-by = "the test lab"
capabilities = ["read", "round-trip"]
start.commands = { read = "sh library.sh {input}", round-trip = "sh library.sh {input} {output}" }`,
);
stepconform("kit", "export", "--module", "1275", "--out", "kit");

export const library = report("library", "run", "--impl", "library.toml", "--module", "1129", "--module", "1275");
export const translator = report(
  "translator",
  "run",
  "--capability",
  "import-export",
  "--exec",
  "sh translator.sh {input} {output}",
);
export const faultless = report("faultless", "run", "--module", "1275");
export const unanswered = report("unanswered", "kit", "grade", "kit");
export const comparison = { url: comparisonPage() };

/**
 * @param {string} out
 * @param {string[]} command
 * @returns {Report}
 */
function report(out, ...command) {
  stepconform(...command, "--out", out);
  const read = (/** @type {string} */ path) => readFileSync(join(folder, out, path), "utf8");
  const url = pathToFileURL(join(folder, out, "report.html")).href;
  return {
    url,
    rows: JSON.parse(read("results.json")).cases,
    inputOf: (row) => (row.input ? read(row.input.path) : ""),
  };
}

/** @returns {string} */
function comparisonPage() {
  const name = "translator/%s/1345+product+first-frame-turned";
  const files = [`${name.replace("%s", "inputs")}.stp`, `${name.replace("%s", "outputs")}+import-export.stp`];
  writeFileSync(join(folder, "comparison.html"), stepconform("compare", ...files, "--format", "html"));
  return pathToFileURL(join(folder, "comparison.html")).href;
}

/**
 * @param {string[]} words
 * @returns {string} What it printed.
 */
function stepconform(...words) {
  const { status, stdout, stderr, error } = spawnSync(binary, words, {
    cwd: folder,
    encoding: "utf8",
    maxBuffer: 1 << 26,
  });
  if (status === null || ![0, 1, 3].includes(status)) {
    throw new Error(`stepconform ${words.join(" ")} gave no verdict: ${error ?? stderr}`);
  }
  return stdout;
}
