// Parsing is most of what importing costs, so the core leaves its larger parts in files that it loads on first use.
// This rewrites how rolldown's CommonJS chunks reach each other; it adds no frame to a call.

import { spawnSync } from 'node:child_process';

const CORE = 'core';

const requireOf = (chunk) =>
  new RegExp(`^(?:const require_${chunk} = )?require\\(["']\\./${chunk}\\.js["']\\);\n`, 'm');
const useOf = (chunk) => new RegExp(`\\brequire_${chunk}\\.([\\w$]+)`, 'g');
const REQUIRE_BSON = /^let bson = require\("bson"\);\n/m;
const EXPORT =
  /^Object\.defineProperty\(exports, ["']([\w$]+)["'], \{\s*enumerable: true,\s*get: function ?\(\) \{\s*return ([\w$]+);\s*\}\s*\}\);\n?/gm;

/** The names of each `export let`, which cannot be copied. */
const changing = new Set();
const canChange = (name) => changing.has(name.replace(/\$\d+$/, ''));

/** Gives each name that `code` takes from `chunk` a variable, which is faster to read than a property. */
function withVariables(code, chunk, exported, spell) {
  const names = new Set();
  const rewritten = code.replace(requireOf(chunk), '').replace(useOf(chunk), (_, name) => {
    if (canChange(name)) return `${exported}.${name}`;
    names.add(name);
    return spell(`${chunk}$${name}`, name);
  });
  return [rewritten, [...names]];
}

function takingAtOnce(code, chunk, exported) {
  const [body, names] = withVariables(code, chunk, exported, (variable) => variable);
  return `const { ${names.map((name) => `${name}: ${chunk}$${name}`).join(', ')} } = ${exported};\n${body}`;
}

function takingOnFirstUse(code, chunk, load) {
  const [body, names] = withVariables(
    code,
    chunk,
    `${load}()`,
    (variable, name) => `(${variable} ??= ${load}().${name})`,
  );
  return names.length === 0 ? body : `var ${names.map((name) => `${chunk}$${name}`).join(', ')};\n${body}`;
}

/** Takes out rolldown's getters, and returns the members of an object to stand for them. */
function withoutExports(code) {
  const members = [];
  const body = code.replace(EXPORT, (_, name, local) => {
    members.push(canChange(name) ? `get ${name}() { return ${local}; }` : `${name}: ${local}`);
    return '';
  });
  return [body, members];
}

function coreChunk(code, parts) {
  const [body, members] = withoutExports(
    parts.reduce((text, part) => takingOnFirstUse(text, part, `load_${part}`), code),
  );
  const loaders = parts.map(
    (part) =>
      `var ${part}$;\nfunction load_${part}() {\n\treturn ${part}$ ??= require("./${part}.js")(module.exports, bson);\n}\n`,
  );
  return `${body}${loaders.join('')}module.exports = { ${[...members, ...parts.map((part) => `load_${part}`)].join(', ')} };\n`;
}

/** A part is handed its core and its `bson`: after `jest.resetModules()`, `require` would give it new ones. */
function partChunk(code, above, below) {
  const loaderOf = (part) => `${CORE}$.load_${part}`;
  let linked = takingAtOnce(code.replace(REQUIRE_BSON, ''), CORE, `${CORE}$`);
  for (const part of above) linked = takingOnFirstUse(linked, part, loaderOf(part));
  for (const part of below) linked = takingAtOnce(linked, part, `${loaderOf(part)}()`);
  const [body, members] = withoutExports(linked);
  if (/\bexports\b[.,]|\brequire\(["'](?!\.\/rolldown-runtime)/.test(body))
    throw new Error(
      'A part still has an export or a require of its own; has the form of the output changed?',
    );
  // The parentheses tell V8 that the function is about to run, so that it is parsed only once.
  return `module.exports = (function (${CORE}$, bson) {\n${body}return { ${members.join(', ')} };\n});\n`;
}

/** Another entry point loads at once the parts that it uses. */
function otherChunk(code, parts) {
  return parts.reduce(
    (text, part) =>
      text.replace(requireOf(part), () =>
        useOf(part).test(text) ? `const require_${part} = require("./${CORE}.js").load_${part}();\n` : '',
      ),
    // The main entry point takes its exports straight from the core.
    code.replace(requireOf('lite'), ''),
  );
}

/** V8 reads ASCII faster, and keeps it in half the memory. */
const asAscii = (code) =>
  code.replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** `parts` are names of chunks, each of which loads those after it. Nothing in the core may use one while the core loads. */
export function onFirstUse(parts) {
  return {
    name: 'on-first-use',
    transform(source) {
      for (const [, name] of source.matchAll(/^export let (\w+)/gm)) changing.add(name);
    },
    renderChunk(code, { name }) {
      if (name !== CORE && !parts.includes(name)) return otherChunk(code, parts);
      const body = code.replace(/^["']use strict["'];\n/, '');
      const index = parts.indexOf(name);
      return `"use strict";\n${name === CORE ? coreChunk(body, parts) : partChunk(body, parts.slice(0, index), parts.slice(index + 1))}`;
    },
    generateBundle(_, bundle) {
      for (const chunk of Object.values(bundle)) chunk.code = asAscii(chunk.code);
    },
    writeBundle({ dir }) {
      // A chunk that uses another too early would fail in every program, so it fails the build instead.
      for (const part of parts) {
        const program = `require('./${CORE}.js').load_${part}()`;
        const { status, stderr } = spawnSync(process.execPath, ['--eval', program], { cwd: dir });
        if (status !== 0)
          this.error(
            `A module is used before its part has loaded; move it in build/core-parts.mjs.\n${stderr}`,
          );
      }
    },
  };
}
