import {
  type BSONSymbol,
  type Code,
  type DBRef,
  type MaxKey,
  type MinKey,
  ObjectId,
  type Timestamp,
} from 'bson';
import { BSONUndefined, DBPointer } from '../values/deprecated.js';
import { type PlainObject, bsonTagOf } from '../values/recognise.js';
import { ElementType } from '../wire/element-type.js';
import { Fault } from '../wire/fault.js';
import type { Codec, Planner } from '../codecs/codec.js';
import { recordCodec, writeProperties } from './dictionary.js';
import { wrongType, wrongValue } from '../codecs/mismatch.js';
import { objectIdCodec } from './object-id.js';
import { scalar } from '../codecs/scalar.js';

// The types that serve the server, and those that BSON has deprecated.

export function timestampCodec(Wrapper: typeof Timestamp): Codec<Timestamp> {
  return scalar<Timestamp>({
    expected: 'a Timestamp',
    type: ElementType.Timestamp,
    accepts: (value) => bsonTagOf(value) === 'Timestamp',
    write(writer, { i, t }) {
      writer.int32(i);
      writer.int32(t);
    },
    read: (reader) => new Wrapper({ i: reader.int32() >>> 0, t: reader.int32() >>> 0 }),
  });
}

export function boundCodec(tag: 'MinKey' | 'MaxKey', Wrapper: typeof MinKey | typeof MaxKey): Codec {
  return scalar({
    expected: `a ${tag}`,
    type: tag === 'MinKey' ? ElementType.MinKey : ElementType.MaxKey,
    accepts: (value) => bsonTagOf(value) === tag,
    write() {},
    read: () => new Wrapper(),
  });
}

/** `bson` keeps whatever it is given as a symbol's or a code's text. */
const unboxed = (text: string): string => (Object(text) instanceof String ? text.valueOf() : text);

export function symbolCodec(Wrapper: typeof BSONSymbol): Codec<BSONSymbol> {
  return scalar<BSONSymbol>({
    expected: 'a BSONSymbol',
    type: ElementType.Symbol,
    accepts: (value) => bsonTagOf(value) === 'BSONSymbol',
    write: (writer, { value }) => writer.string(unboxed(value)),
    read: (reader) => new Wrapper(reader.string()),
  });
}

export const undefinedCodec: Codec<BSONUndefined> = scalar<BSONUndefined>({
  expected: 'a BSONUndefined',
  type: ElementType.Undefined,
  accepts: (value) => value instanceof BSONUndefined,
  write() {},
  read: () => new BSONUndefined(),
});

export function dbPointerCodec(): Codec<DBPointer> {
  const ids = objectIdCodec(ObjectId);
  return scalar<DBPointer>({
    expected: 'a DBPointer',
    type: ElementType.DBPointer,
    accepts: (value) => value instanceof DBPointer && typeof value.namespace === 'string',
    write(writer, { namespace, id }) {
      writer.string(namespace);
      ids.write(writer, id);
    },
    read: (reader) => new DBPointer(reader.string(), ids.read(reader, ElementType.ObjectId)),
  });
}

export function codeCodec(Wrapper: typeof Code, planner: Planner): Codec<Code> {
  const expected = 'a Code';
  const accepts = (value: unknown): value is Code => bsonTagOf(value) === 'Code';
  return {
    shape: { kind: 'leaf' },
    expected,
    storedTypes: [ElementType.Code, ElementType.CodeWithScope],
    accepts,
    write(writer, value) {
      if (!accepts(value)) throw wrongValue(expected, value);
      const { code, scope } = value;
      if (scope === null || scope === undefined) {
        writer.string(unboxed(code));
        return ElementType.Code;
      }
      const start = writer.claim(4);
      writer.string(unboxed(code));
      if (planner.untyped.write(writer, scope) !== ElementType.Document)
        throw wrongValue('a document as scope', scope);
      writer.fillLength(start);
      return ElementType.CodeWithScope;
    },
    read(reader, type) {
      if (type === ElementType.Code) return new Wrapper(reader.string());
      if (type !== ElementType.CodeWithScope) throw wrongType(expected, reader, type);
      const readScope = (): PlainObject =>
        planner.untyped.readUndecoded(reader, ElementType.Document) as PlainObject;
      return new Wrapper(...reader.codeWithScope(readScope));
    },
  };
}

/** A reference is an ordinary document, so only a field that is declared as `DBRef` reads one as such. */
export function dbRefCodec(Wrapper: typeof DBRef, { untyped }: Planner): Codec<DBRef> {
  const documents = recordCodec(untyped);
  return scalar<DBRef>({
    expected: 'a DBRef',
    type: ElementType.Document,
    accepts: (value) => bsonTagOf(value) === 'DBRef',
    write(writer, { collection, oid, db, fields }) {
      const reference: PlainObject = { $ref: collection, $id: oid, $db: db ?? undefined };
      const key = Object.keys(reference).find(
        (own) => reference[own] !== undefined && fields?.[own] !== undefined,
      );
      if (key !== undefined)
        throw new Fault('DUPLICATE_KEY', "the DBRef's fields hold a key of the reference itself", { key });
      // The reference must come first, and in one object a key such as "1" would go before it.
      const start = writer.open();
      writeProperties(writer, untyped, reference);
      writeProperties(writer, untyped, fields);
      writer.close(start);
    },
    read(reader) {
      const { $ref, $id, $db, ...fields } = documents.read(reader, ElementType.Document);
      if (typeof $ref !== 'string' || $id === undefined || ($db !== undefined && typeof $db !== 'string')) {
        throw new Fault(
          'TYPE_MISMATCH',
          'expected a DBRef, found a document without a valid $ref, $id or $db',
        );
      }
      // The constructor would take a dot in the collection's name for the end of a database's.
      return Object.assign(new Wrapper('', $id as ObjectId, $db, fields), { collection: $ref });
    },
  });
}
