#!/usr/bin/env node
// Runs a command of the program inside dist/celldevs.html, on real files, to compare its results with the desktop's.
//
//     web/command.js run life.ma --until 1s --csv -

const fs = require("fs");
const path = require("path");
const zlib = require("zlib");

const page = fs.readFileSync(path.join(__dirname, "../dist/celldevs.html"), "utf8");
const between = (start, end) => page.split(start, 2)[1].split(end, 1)[0];
const orNothing = (action) => {
  try {
    return action();
  } catch {
    return undefined;
  }
};

globalThis.host = {
  words: () => process.argv.slice(2),
  print: (stream, bytes) => (stream === 1 ? process.stdout : process.stderr).write(Buffer.from(bytes)),
  exit: (status) => (process.exitCode = status),
  workingFolder: () => process.cwd(),
  lengthOf: (file) => orNothing(() => (fs.statSync(file).isFile() ? fs.statSync(file).size : -1)),
  read: (file) => orNothing(() => fs.readFileSync(file)),
  list: (folder) => orNothing(() => fs.readdirSync(folder || ".")) ?? [],
  write: (file, bytes) => fs.writeFileSync(file, bytes),
  isInTask: () => false,
  isTurnOver: () => false,
};
const bindings = new Function(between("\n<script>\n", "\n// Threads for a page") + "\nreturn wasm_bindgen;")();
bindings.initSync({ module: zlib.gunzipSync(Buffer.from(between('<script id="program" type="text/plain">', "<"), "base64")) });
