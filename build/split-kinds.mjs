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

const declarationIn = (statement) => statement.declaration ?? statement;

/** The values that `statement` declares. */
function namesOf(statement) {
  const node = declarationIn(statement);
  if (node.type === 'FunctionDeclaration' || node.type === 'ClassDeclaration') return [node.id.name];
  const bindings = (node.declarations ?? []).flatMap(({ id }) => (id.name ? id : [...nodesIn(id)]));
  return bindings.flatMap(({ name }) => name ?? []);
}

const mentions = (statement, names) => [...nodesIn(statement)].some(({ name }) => names.includes(name));

/** The exported constants that are or make a `FieldType`, and those of `statements` that they use. */
function membersAmong(statements) {
  const members = new Set(
    statements.filter((each) => each.declaration?.kind === 'const' && mentions(each, ['FieldType'])),
  );
  for (const member of members)
    for (const each of statements) if (mentions(member, namesOf(each))) members.add(each);
  return statements.filter((each) => members.has(each));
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
      const statements = body.filter((each) => !imports.includes(each));
      const members = membersAmong(statements);
      if (members.length === 0) return null;
      const rest = statements.filter((each) => !members.includes(each));

      // Each half imports all of the other, and rolldown drops what is not used.
      const half = (own, others, othersId) =>
        [
          ...imports.map(({ start, end }) => source.slice(start, end)),
          `import { ${others.flatMap(namesOf)} } from ${JSON.stringify(othersId)};`,
          ...own.map((each) => deferred(source, declarationIn(each))),
          `export { ${own.flatMap(namesOf)} };`,
        ].join('\n');
      const membersId = id.replace(/\.ts$/, SUFFIX);
      sources.set(membersId, half(members, rest, id));
      return `${half(rest, members, membersId)}\nexport * from ${JSON.stringify(membersId)};`;
    },
  };
}
