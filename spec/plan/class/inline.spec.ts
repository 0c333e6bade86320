import { serialize } from 'bson';
import { DecodeError, EncodeError, SchemaError, t } from 'bson-mapper';
import { expect } from 'chai';
import { classWith, make } from '../../support/box';
import { documentOf, expectStored } from '../../support/bytes';
import { onBothEngines } from '../../support/engines';
import { expectError } from '../../support/errors';

const inline = (type) => ({ type, inline: true });
const Audit = classWith({ by: { type: t.string, required: true }, rev: t.int32 });
const Note = classWith({ a: t.int32, audit: inline(Audit), z: t.int32 });

onBothEngines('inline fields', ({ read, write }) => {
  it('splice a class in place, at any depth', () => {
    const stored = { a: 1, by: 'me', rev: 2, z: 3 };
    const { note } = read(serialize(stored), classWith({ note: inline(Note) }));
    expect(note.audit).to.be.instanceOf(Audit).and.include({ by: 'me', rev: 2 });
    expectStored(write(note), stored);
  });

  it('name the property that holds a wrong value, as no path can', () => {
    for (const audit of ['text', new (class extends Audit {})()])
      expectError(() => write(make(Note, { audit })), EncodeError, { message: 'of Sample in audit, found' });
  });

  it('make no instance when none of its keys is stored, and write none for a missing one', () => {
    expect(read(serialize({ a: 1 }), Note)).not.to.have.property('audit');
    for (const audit of [undefined, null]) expectStored(write(make(Note, { a: 1, audit })), { a: 1 });
  });

  it('report paths as they are stored', () => {
    expectError(() => read(serialize({ rev: 1 }), Note), DecodeError, { code: 'REQUIRED', path: ['by'] });
    expectError(() => write(make(Note, { audit: { by: 1 } })), EncodeError, { path: ['by'] });
  });

  it('keep the unknown fields between those of an instance that is removed', () => {
    const note = read(serialize({ by: 'me', x: 1, rev: 2, z: 3 }), Note);
    note.audit = undefined;
    expectStored(write(note), { x: 1, z: 3 });
  });

  it('bring along what an instance kept as a document of its own', () => {
    const noteWith = (stored) => make(Note, { a: 1, audit: read(serialize(stored), Audit) });
    expectStored(write(noteWith({ by: 'me', x: 1 })), { a: 1, by: 'me', x: 1 });
    expectError(() => write(noteWith({ by: 'me', a: 2 })), EncodeError, {
      code: 'DUPLICATE_KEY',
      path: ['a'],
    });
  });

  for (const [title, container, from] of [
    ['t.map', t.map, (entries) => new Map(entries)],
    ['t.record', t.record, Object.fromEntries],
  ] as const) {
    describe(title, () => {
      const Open = classWith({ rest: inline(container(t.int64)), a: t.int32 }, { unknownFields: 'error' });

      it('takes the unknown keys, and is written last', () => {
        const open = read(serialize({ x: 1, a: 2, rest: 3n }), Open);
        expect(open.rest).to.deep.equal(
          from([
            ['x', 1n],
            ['rest', 3n],
          ]),
        );
        expectStored(write(open), { a: 2, x: 1n, rest: 3n });
      });

      it('checks their type, and that each comes once', () => {
        expectError(() => read(serialize({ x: 's' }), Open), DecodeError, {
          code: 'TYPE_MISMATCH',
          path: ['x'],
        });
        expectError(() => write(make(Open, { rest: from([['x', 's']]) })), EncodeError, {
          code: 'TYPE_MISMATCH',
          path: ['x'],
        });
        expectError(() => read(documentOf('10 7800 01000000'.repeat(2)), Open), DecodeError, {
          code: 'DUPLICATE_KEY',
        });
      });

      it("cannot hold a field's key", () => {
        expectError(() => write(make(Open, { rest: from([['a', 1n]]) })), EncodeError, {
          code: 'DUPLICATE_KEY',
          path: ['a'],
        });
      });
    });
  }

  it('refuse what cannot be spliced', () => {
    const Loop = classWith({ self: inline(() => Loop) });
    const mistakes = [
      [Loop, 'inline in itself'],
      [classWith({ by: t.string, audit: inline(Audit) }), '"by"'],
      [classWith({ first: inline(Audit), second: inline(Audit) }), '"by"'],
      [classWith({ a: inline(t.map(t.any)), b: inline(t.record(t.any)) }), 'only one map'],
      [classWith({ a: inline([t.string]) }), 'can be inline'],
      [classWith({ a: inline(classWith({}, { discriminatorKey: 'k' })) }), 'hierarchy'],
      [classWith({ a: { ...inline(Audit), name: 'b' } }), 'no key of its own'],
    ];
    for (const [type, message] of mistakes) expectError(() => write(new type()), SchemaError, { message });
  });
});
