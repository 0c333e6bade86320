import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Double, Long } from 'bson';
import { DEFAULT_CODEC_OPTIONS, t } from 'bson-mapper';
import { expect } from 'chai';
import { expectStored, fromHex, hex } from './support/bytes';
import { ROOT } from './support/doc-samples';
import { onBothEngines } from './support/engines';
import { H, ID, JAVA_TOKEN, Line, Money, OPTIONS, Order, Ring, TOKEN, decimal, make } from './support/shop';

// What a release exports and stores must last. Add to these files; change them only to correct a wrong result.

const pinned = (name: string) => readFileSync(join(__dirname, 'released', name), 'utf8');

function membersOf(value: any): string[] {
  const own = (target: object) =>
    Object.getOwnPropertyNames(target).filter(
      (name) => !['constructor', 'prototype', 'length', 'name'].includes(name),
    );
  return typeof value === 'function' && value.prototype ? [...own(value), ...own(value.prototype)] : [];
}

/** An entry point's source, with that of any other which it exports whole. */
const sourceOf = (entry: string): string =>
  readFileSync(join(ROOT, 'src', entry, 'index.ts'), 'utf8').replace(
    /export \* from '(.*)\/index\.js'/g,
    (_, other) => sourceOf(join(entry, other)),
  );

function publicNames(): string[] {
  const entries = Object.keys(require('../package.json').exports).filter((entry) => !entry.endsWith('.json'));
  const exported = entries.flatMap((entry) => {
    const module = join('bson-mapper', entry);
    const values = require(module);
    const types = [...sourceOf(entry).matchAll(/export (?:type )?\{([^}]*)\}/g)]
      .flatMap(([, list]) => list.split(',').map((name) => name.trim().split(' ').at(-1)!))
      .filter((name) => name !== '' && !(name in values));
    const isOurs = (name: string) => values[name] !== require('bson')[name];
    return [
      ...types.map((name) => `${module} type ${name}`),
      ...Object.keys(values)
        .flatMap((name) => [
          name,
          ...(isOurs(name) ? membersOf(values[name]) : []).map((member) => `${name}.${member}`),
        ])
        .map((name) => `${module} ${name}`),
    ];
  });
  const returned = [
    ['mongodb/collection', 'MappedCollection'],
    ['mongodb/database', 'MappedDatabase'],
    ['mongodb/reading/cursor', 'MappedCursor'],
    ['mongodb/reading/find-cursor', 'MappedFindCursor'],
    ['mongodb/reading/aggregation-cursor', 'MappedAggregationCursor'],
    ['mongodb/watching/change-stream', 'MappedChangeStream'],
    ['query/compile-query', 'CompiledQuery'],
  ];
  return [
    ...exported,
    ...returned.flatMap(([file, name]) =>
      membersOf(require(`../src/${file}`)[name]).map((member) => `method ${name}.${member}`),
    ),
    ...Object.keys(t).map((name) => `type t.${name}`),
    ...Object.keys(DEFAULT_CODEC_OPTIONS).map((name) => `option ${name}`),
  ];
}

describe('the public API', () => {
  it('is what spec/released/api.txt lists', () => {
    expect(`${publicNames().toSorted().join('\n')}\n`).to.equal(pinned('api.txt'));
  });
});

onBothEngines('the stored format', ({ read, write }) => {
  const stored = fromHex(pinned('order.hex'));
  const order = () =>
    make(Order, {
      id: H,
      netWeight: 4,
      cost: new Money('19.90'),
      fee: 2,
      due: new Date(1e12),
      token: TOKEN,
      tags: null,
      lines: [make(Line, { sku: 'é' })],
      part: new Ring(),
      scores: new Map([['a', -0]]),
      extra: [1, 1.5, 2n, true],
    });

  it('is what bson writes for the declared types', () => {
    expectStored(stored, {
      _id: ID,
      tier: 'basic',
      net_weight: new Double(4),
      cost: decimal('19.90'),
      fee: 2,
      due: new Date(1e12),
      token: JAVA_TOKEN,
      tags: null,
      lines: [{ sku: 'é', q: Long.ONE }],
      part: { kind: 'ring', r: new Double(1) },
      scores: { a: new Double(-0) },
      extra: [1, 1.5, 2n, true],
    });
  });

  it('is still written, and still opens whole', () => {
    expect(hex(write(order(), OPTIONS))).to.equal(hex(stored));
    expect(read(stored, Order, OPTIONS)).to.deep.equal(order());
  });
});
