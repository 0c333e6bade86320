import type { CodecOptions, CodecOptionsInit } from '../options/codec-options.js';
import type { TypeSpec, ValueOf } from '../schema/field-type.js';
import type { Stored } from '../wire/elements.js';

// Codecs make raw views, and raw views decode by codecs. This is the one seam that closes the circle:
// the views call through it, and the engine fills it in when it loads.

export type { CodecOptions, CodecOptionsInit, Stored, TypeSpec, ValueOf };

interface RawEngine {
  encode(value: unknown, spec: TypeSpec | undefined, options: CodecOptionsInit | undefined): Stored;
  decodeValue(stored: Stored, spec: TypeSpec | undefined, options: CodecOptionsInit | undefined): unknown;
  decodeDocument(
    bytes: Uint8Array,
    spec: TypeSpec | undefined,
    options: CodecOptionsInit | undefined,
  ): unknown;
  decodeInto(stored: Stored, instance: object, options: CodecOptionsInit | undefined): void;
  print(stored: Stored): string;
}

export let engine: RawEngine;

export function bindEngine(implementation: RawEngine): void {
  engine = implementation;
}

/** Tells `(type, options)` from `(options)`. */
export function typeAndOptions<Options extends object>(
  first: TypeSpec | Options | undefined,
  second: Options | undefined,
): [TypeSpec | undefined, Options | undefined] {
  if (first === undefined || isType(first)) return [first, second];
  if (isType(second)) throw new TypeError('Expected the type before the options, found it after them');
  return [undefined, first];
}

function isType(argument: unknown): argument is TypeSpec {
  return typeof argument === 'function' || Array.isArray(argument) || 'node' in Object(argument);
}
