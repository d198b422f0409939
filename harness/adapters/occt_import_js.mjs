// Reads the file that each line of standard input names with occt-import-js, and prints the result as a line of JSON.

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import process from "node:process";
import { createInterface } from "node:readline";

/** @typedef {{ ReadStepFile: (content: Uint8Array, parameters: null) => object }} Library */

const require = createRequire(import.meta.url);
/** @type {(settings: object) => Promise<Library>} */
const load = require("occt-import-js");
const compiled = new WebAssembly.Module(readFileSync(require.resolve("occt-import-js/dist/occt-import-js.wasm")));

for await (const path of createInterface({ input: process.stdin })) {
  // A new instance for each file keeps one input's damage from the next.
  const library = await load({ instantiateWasm, print: log, printErr: log });
  process.stdout.write(`${JSON.stringify(read(library, path))}\n`);
}

/**
 * @param {Library} library
 * @param {string} path
 * @returns {object}
 */
function read(library, path) {
  const content = readFileSync(path);
  try {
    return library.ReadStepFile(content, null);
  } catch (error) {
    // A C++ exception arrives as its address, which says nothing.
    return { exception: typeof error === "number" ? "an uncaught C++ exception" : String(error) };
  }
}

/**
 * Spares each instance the compilation.
 * @param {WebAssembly.Imports} imports
 * @param {(instance: WebAssembly.Instance) => void} receive
 * @returns {object}
 */
function instantiateWasm(imports, receive) {
  WebAssembly.instantiate(compiled, imports).then(receive);
  return {};
}

/** @param {string} line */
function log(line) {
  process.stderr.write(`${line}\n`);
}
