import { isSet } from '../values/recognise.js';
import { ELEMENT_TYPES, ElementType } from '../wire/element-type.js';
import { Fault, within } from '../wire/fault.js';
import { readers } from '../wire/pool.js';
import { type Codec, type Planner, type Read, type Shape, childrenOf, nonNull } from './codec.js';
import { untypedDecoders } from './custom.js';
import { readItems, writeItems } from './list.js';
import { scalar } from './scalar.js';

// A Set holds a primitive only once, so an array that repeats one cannot be read as a Set, and must not be
// written from one. Objects are members by identity: two equal Dates are written, and read back, as two.

type Kinds = readonly Shape['kind'][];

/** They take any kind of number, so 1 and 1n are stored alike. */
const NUMBER_KINDS: Kinds = ['number', 'int32', 'double', 'int64', 'int64Number'];
/** They take either case, and are read in lower case. */
const HEX_KINDS: Kinds = ['objectIdString', 'uuidString'];
const PRIMITIVE_KINDS: Kinds = [...NUMBER_KINDS, ...HEX_KINDS, 'string', 'boolean', 'enum'];

/** What an untyped place may read as a primitive. */
const PRIMITIVE_TYPES: readonly ElementType[] = [
  ElementType.Int32,
  ElementType.Double,
  ElementType.Int64,
  ElementType.String,
  ElementType.Symbol,
  ElementType.Boolean,
  ElementType.Null,
  ElementType.Undefined,
];

export function setCodec(element: Codec, planner: Planner): Codec<Set<unknown>> {
  const codecAt = (): Codec => element;
  const mayChange = changeTest(element, planner);
  const codec = scalar<Set<unknown>>({
    expected: 'a Set, stored as an array',
    type: ElementType.Array,
    accepts: isSet,
    write(writer, set) {
      const start = writer.pos;
      const members = [...set];
      writeItems(writer, members, codecAt, set);
      // Members differ, so two can come back as one only if one of them comes back changed.
      if (mayChange === undefined || !members.some(mayChange)) return;
      const index = indexOfRepeat(readBack(writer.bytes.subarray(start, writer.pos), element, planner));
      if (index < 0) return;
      const reason = 'the member would be read back as an earlier one, and a Set cannot hold both';
      throw within(new Fault('INVALID_VALUE', reason), set, index);
    },
    read: (reader) => toSet(readItems(reader, codecAt)),
  });
  return { ...codec, shape: { kind: 'set', element } };
}

export function toSet(items: readonly unknown[]): Set<unknown> {
  const set = new Set(items);
  if (set.size === items.length) return set;
  throw new Fault(
    'INVALID_VALUE',
    `item ${indexOfRepeat(items)} repeats an earlier one, which a Set would drop; declare an array`,
  );
}

function indexOfRepeat(items: readonly unknown[]): number {
  const seen = new Set();
  return items.findIndex((item, index) => seen.add(item).size <= index);
}

/** The codecs that a value ends up with, past unions and the rule for null. */
function leavesOf(codec: Codec): Codec[] {
  const leaf = nonNull(codec);
  return leaf.shape.kind === 'union' ? childrenOf(leaf.shape).flatMap(leavesOf) : [leaf];
}

/** Tells whether a member may be read back as a primitive other than itself. Undefined where none can. */
function changeTest(element: Codec, { options }: Planner): ((member: unknown) => boolean) | undefined {
  const kinds = leavesOf(element).map(({ shape }) => shape.kind);
  const isUntyped = kinds.includes('any');
  const hasNumbers = kinds.some((kind) => NUMBER_KINDS.includes(kind));
  const hasHex = kinds.some((kind) => HEX_KINDS.includes(kind));
  // Escaped bytes may spell what another string holds as characters.
  const hasEscapes = options.unicodeDecodeErrorHandler === 'surrogateescape';
  if (!isUntyped && !hasNumbers && !hasHex && !hasEscapes) return undefined;

  return (member) => {
    if (typeof member === 'string')
      return (hasHex && /[A-F]/.test(member)) || (hasEscapes && !member.isWellFormed());
    return isUntyped ? typeof member !== 'number' : !element.accepts(member);
  };
}

/** The primitives of an array that was just written. It runs none of users' code: any other item is a new symbol. */
function readBack(array: Uint8Array, element: Codec, planner: Planner): unknown[] {
  const leaves = leavesOf(element);
  const decoded = untypedDecoders(planner).map(({ bsonType }) => ELEMENT_TYPES[bsonType]);
  const givesPrimitive = ({ shape: { kind } }: Codec, type: ElementType): boolean =>
    kind === 'any'
      ? PRIMITIVE_TYPES.includes(type) && !decoded.includes(type)
      : PRIMITIVE_KINDS.includes(kind);
  const read: Read = (reader, type) => {
    const leaf = leaves.find(({ storedTypes }) => storedTypes.includes(type));
    if (leaf !== undefined && givesPrimitive(leaf, type)) return leaf.read(reader, type);
    reader.skip(type);
    return Symbol();
  };

  const reader = readers.take();
  try {
    reader.load(array, planner.options);
    return readItems(reader, () => ({ read }));
  } finally {
    readers.giveBack(reader);
  }
}
