import { nonNull } from '../codecs/codec.js';
import { wrongValue } from '../codecs/mismatch.js';
import { planBeside } from '../engine/runtime.js';
import type { CodecOptionsInit } from '../options/codec-options.js';
import { type Class, nameOf } from '../values/class.js';
import { describe } from '../values/describe.js';
import { isPlainObject } from '../values/recognise.js';
import { toValueDecodeError } from '../wire/report.js';
import { Merge } from './merge.js';
import { type OnlyOption, allowedBy } from './only.js';
import { walking } from './walk.js';

/** An update for a mapped collection, by dotted property paths. */
export interface Patch {
  $set?: object;
  $unset?: object;
}

/** Codec options, and `only`. */
export type PatchOptions<T> = CodecOptionsInit & OnlyOption<T>;

/** `NoInfer`, for the compilers that lack it. Not imported: a program's declarations can spell out only a local alias. */
type Uninferred<T> = [T][T extends unknown ? 0 : never];

/**
 * The update that a JSON Merge Patch (RFC 7396) stands for. Values are checked as by `fromPlain`, `null` removes a
 * property, and what the body leaves out stays as it is stored. So do `_id` and stamps.
 */
export function fromPatch<T>(body: unknown, type: Class<T>, options?: PatchOptions<Uninferred<T>>): Patch {
  const plan = planBeside(options, 'only');
  const root = plan.rootCodec(type);
  const { kind } = nonNull(root).shape;
  if (kind !== 'class' && kind !== 'hierarchy')
    throw new TypeError(`fromPatch needs a class that is stored field by field, found ${describe(type)}`);
  const merge = new Merge(plan, allowedBy(options?.only, root));
  try {
    if (!isPlainObject(body)) throw wrongValue(`an object for ${nameOf(type)}`, body);
    walking(plan, body, () => merge.object(root, body));
  } catch (error) {
    throw toValueDecodeError(error);
  }
  return merge.update();
}
