// A kind is one source file, but declaring a class needs only its members of `t`. This gives those a module of
// their own, so that the core can hold them and leave the codec to the engine.

import { basename } from 'node:path';

const KIND = /[\\/]src[\\/]kinds[\\/][\w-]+\.ts$/;
const SUFFIX = '.members.ts';

export const holdsMembers = (id) => id.endsWith(SUFFIX);

const isNewFieldType = (node) => node.type === 'NewExpression' && node.callee.name === 'FieldType';

/** `node` and all within it, but not the function that a `FieldType` builds its codec with. */
function* nodesIn(node) {
  yield node;
  const children = isNewFieldType(node) ? [node.callee, node.arguments[0]] : Object.values(node).flat();
  for (const child of children) if (typeof child?.type === 'string') yield* nodesIn(child);
}

/** The constant or the function that `statement` declares, if any. */
function nameOf(statement) {
  const node = statement.declaration ?? statement;
  return node.type === 'FunctionDeclaration' ? node.id.name : node.declarations?.[0].id.name;
}

const mentions = (statement, name) => [...nodesIn(statement)].some((node) => node.name === name);

/** The exported constants that are or make a `FieldType`, and whatever of `values` they use. */
function membersAmong(values) {
  const isMember = (value) => value.declaration?.kind === 'const' && mentions(value, 'FieldType');
  const members = new Set(values.filter(isMember));
  for (const member of members)
    for (const value of values) if (mentions(member, nameOf(value))) members.add(value);
  return values.filter((value) => members.has(value));
}

/** Wraps a `build` that is given by name, since to name it at once would load the engine. */
function deferred(source, statement) {
  const named = [...nodesIn(statement)]
    .filter(isNewFieldType)
    .map((node) => node.arguments[1])
    .filter((build) => build?.type === 'Identifier');
  return named
    .reduceRight(
      (text, { start, end, name }) =>
        `${text.slice(0, start)}(...given) => ${name}(...given)${text.slice(end)}`,
      source.slice(0, statement.end),
    )
    .slice(statement.start);
}

export function splitKinds() {
  const sources = new Map();
  return {
    name: 'split-kinds',
    resolveId: (id) => (sources.has(id) ? { id, moduleSideEffects: false } : null),
    load: (id) => sources.get(id),
    transform(source, id) {
      if (!KIND.test(id) || basename(id) === 't.ts') return null;
      const { body } = this.parse(source, { lang: 'ts' });
      const imports = body.filter(({ type }) => type === 'ImportDeclaration');
      const values = body.filter(nameOf);
      const members = membersAmong(values);
      if (members.length === 0) return null;
      const rest = values.filter((value) => !members.includes(value));

      // Each half imports all of the other, and rolldown drops what is not used.
      const half = (own, others, othersId) =>
        [
          ...imports.map(({ start, end }) => source.slice(start, end)),
          `import { ${others.map(nameOf)} } from ${JSON.stringify(othersId)};`,
          ...own.map((value) => deferred(source, value.declaration ?? value)),
          `export { ${own.map(nameOf)} };`,
        ].join('\n');
      const membersId = id.replace(/\.ts$/, SUFFIX);
      sources.set(membersId, half(members, rest, id));
      return `${half(rest, members, membersId)}\nexport * from ${JSON.stringify(membersId)};`;
    },
  };
}
