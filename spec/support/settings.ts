import { blocksOf } from './doc-samples.js';

// The settings that the manual prints are the ones that the specs run.

const PAGE = 'docs/getting-started.md';

function blockStartingWith(start: string, ...languages: string[]) {
  const blocks = languages.flatMap((language) => blocksOf(PAGE, language));
  const found = blocks.filter((block) => block.replace(/^(\/\/|#) /, '').startsWith(start));
  if (found.length !== 1) throw new Error(`${PAGE} has ${found.length} blocks that start with ${start}`);
  return found[0];
}

/** The file whose first line is a comment with its name, as `writeFiles` takes it. */
export const printedFile = (name: string) => ({
  [name]: blockStartingWith(`${name}\n`, 'jsonc', 'js', 'mts', 'capnp'),
});

export const printedArguments = (command: string) =>
  blockStartingWith(`${command} `, 'sh').trim().split(' ').slice(1);
