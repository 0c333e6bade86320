import type { CodecOptions, CodecOptionsInit } from '../options/codec-options.js';
import type { CodecContext } from '../options/type-codec.js';
import type { EnumValue, ResolvedType } from '../schema/field-type.js';
import type { FieldCodec } from '../schema/options.js';
import type { Class } from '../values/class.js';
import type { TemporalKind } from '../values/temporal.js';
import type { VectorFormat } from '../values/vector.js';
import type { ElementType } from '../wire/element-type.js';
import type { Reader } from '../wire/reader.js';
import type { Writer } from '../wire/writer.js';
import type { Hierarchy } from './class/hierarchy.js';
import type { Layout } from './class/layout.js';

/** Appends a value, and returns the type that it was stored as. */
export type Write = (writer: Writer, value: unknown) => ElementType;

/** Reads the value of `type` that the reader stands at, and leaves the reader after it. */
export type Read<T = unknown> = (reader: Reader, type: ElementType) => T;

/** All the rules for one declared type under one set of options. */
export interface Codec<T = unknown> {
  readonly shape: Shape;
  /** What a message says was expected, such as "a string". */
  readonly expected: string;
  /** The types that `write` can give. `read` may convert from others. */
  readonly storedTypes: readonly ElementType[];
  /** Whether `value` is of this type as it stands, which is how a union picks a member. */
  readonly accepts: (value: unknown) => boolean;
  readonly write: Write;
  readonly read: Read<T>;
}

/** What a codec is made of, for all that walks a plan: the compiler, query paths, JSON forms and validators. */
export type Shape =
  | { readonly kind: ScalarShape }
  | { readonly kind: 'enum'; readonly values: readonly EnumValue[] }
  | { readonly kind: 'array' | 'set' | 'map' | 'record'; readonly element: Codec }
  | { readonly kind: 'nullable' | 'required' | 'identity'; readonly inner: Codec }
  | { readonly kind: 'tuple' | 'union'; readonly members: readonly Codec[] }
  | { readonly kind: 'vector'; readonly format: VectorFormat }
  | CustomShape
  | { readonly kind: 'class'; readonly layout: () => Layout }
  | { readonly kind: 'hierarchy'; readonly hierarchy: Hierarchy };

/** Whatever users' codecs or hooks make of a value. */
export interface CustomShape {
  readonly kind: 'custom';
  /** Whether it is certain that `write` gives one of the `storedTypes`, or null. */
  readonly isChecked: boolean;
  /** The declared class, if there is one. */
  readonly class?: Class;
}

export type ScalarShape =
  | 'string'
  | 'boolean'
  | 'number'
  | 'int32'
  | 'double'
  | 'int64'
  | 'int64Number'
  /** `Int32` or `Double`. */
  | 'wrappedNumber'
  | 'long'
  | 'decimal'
  | 'date'
  /** `t.datetime` or `t.datetimeMS`. */
  | 'datetime'
  | TemporalKind
  | 'objectId'
  | 'objectIdString'
  | 'uuid'
  | 'uuidString'
  | 'bytes'
  /** Any other built-in value. */
  | 'value'
  | 'any';

/** Values without a declared type. */
export interface UntypedCodec extends Codec {
  /** As `read`, but no decoder takes the value itself. Its children still go through theirs. */
  readonly readUndecoded: Read;
}

/** What one field can set for itself and for all that it holds. */
export interface Overrides extends CodecOptionsInit {
  readonly minSize?: boolean | undefined;
  readonly truncate?: boolean | undefined;
}

/** Makes faster functions that do exactly what a plain codec's do, where it can. */
export interface Compiler {
  reader<T>(plain: Codec<T>): Read<T> | undefined;
  writer(plain: Codec): Write | undefined;
}

/** What codecs ask of the plan that they are part of. */
export interface Planner {
  readonly options: CodecOptions;
  readonly context: CodecContext;
  readonly minSize: boolean;
  readonly truncate: boolean;
  readonly compiler: Compiler | undefined;
  readonly untyped: UntypedCodec;
  codecFor(type: ResolvedType, fieldCodec?: FieldCodec): Codec;
  /** The codec for instances of exactly `type`, a class of a hierarchy. */
  variantCodec(type: Class): Codec;
  /** The codec that a mapped class has by its fields alone. */
  schemaCodec(type: Class): Codec & { readonly layout: () => Layout };
  /** How to write an object that stands in an untyped place. */
  writerFor(instance: object, prototype: object): Write;
  with(overrides: Overrides): Planner;
}

/** `codec` without its rule for null. */
export function nonNull(codec: Codec): Codec {
  return 'inner' in codec.shape ? nonNull(codec.shape.inner) : codec;
}

/** `root`, and every codec at any depth below it. */
export function reachedFrom(root: Codec): Set<Codec> {
  const reached = new Set([root]);
  for (const { shape } of reached) for (const child of childrenOf(shape)) reached.add(child);
  return reached;
}

/** The codecs that `shape` hands values to. */
export function childrenOf(shape: Shape): readonly Codec[] {
  if ('element' in shape) return [shape.element];
  if ('inner' in shape) return [shape.inner];
  if ('members' in shape) return shape.members;
  if ('hierarchy' in shape) return shape.hierarchy.codecs();
  if (!('layout' in shape)) return [];
  const { fields, inlineMap } = shape.layout();
  return [...fields, ...(inlineMap ? [inlineMap] : [])].map(({ codec }) => codec);
}
