import type { DocumentType } from '../api/marshal.js';
import { notADocument } from '../engine/encode.js';
import { planFor } from '../engine/runtime.js';
import type { CodecOptionsInit } from '../options/codec-options.js';
import type { Plan } from '../plan/plan.js';
import { toEncodeError, toValueDecodeError } from '../wire/report.js';
import { Forms } from './forms.js';

const formsByPlan = new WeakMap<Plan, Forms>();

export function formsFor(plan: Plan): Forms {
  if (!formsByPlan.has(plan)) formsByPlan.set(plan, new Forms(plan));
  return formsByPlan.get(plan)!;
}

/** Each instance as JSON-safe values under its property names, without hidden fields and kept unknown ones. */
export function toPlain(instances: readonly object[], options?: CodecOptionsInit): Record<string, unknown>[];
/** An instance as JSON-safe values under its property names. Hidden fields and kept unknown ones are left out. */
export function toPlain(instance: object, options?: CodecOptionsInit): Record<string, unknown>;
export function toPlain(instance: object, options?: CodecOptionsInit): unknown {
  const plan = planFor(options);
  try {
    if (typeof instance !== 'object' || instance === null) throw notADocument(instance);
    return formsFor(plan).of(plan.untyped).to(instance, 0);
  } catch (error) {
    throw toEncodeError(error);
  }
}

/**
 * An instance from what `toPlain` gives, such as a parsed request body. Every value is checked, and an error's
 * path is in property names. An undeclared key is dropped, or refused if `unknownFields` is `'error'`.
 */
export function fromPlain<T>(body: unknown, type: DocumentType<T>, options?: CodecOptionsInit): T {
  const plan = planFor(options);
  const form = formsFor(plan).of(plan.rootCodec(type));
  try {
    return form.from(body, 0) as T;
  } catch (error) {
    throw toValueDecodeError(error);
  }
}
