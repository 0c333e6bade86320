import { BSON } from 'mongodb';
import { requiredFault } from '../../kinds/nullable.js';
import type { ErrorCode } from '../../errors.js';
import { lookUp } from '../../query/grammar/roles.js';
import { UPDATES } from '../../query/grammar/updates.js';
import { isPattern } from '../../query/guards.js';
import { type Document, type Entries, entriesOf, isDocument, valueUnder } from '../../values/document.js';
import { Fault } from '../../wire/fault.js';
import type { Mapping } from '../mapping.js';
import { isEncrypted } from '../translate/constants.js';
import {
  type StoredUpdate,
  appendedBy,
  asksForTimestamp,
  operandOf,
  replacesRoot,
} from '../translate/stored-update.js';
import { equalitiesOf } from './equalities.js';
import { faultOnReadingBack } from './read-back.js';
import { classesMatching } from './variants.js';

// Whether its class could read what an upsert inserts. Filters and updates here are already in stored form.

/** These say that the class cannot be read at all, or not with an `_id`, which no insert is to blame for. */
const NOT_THE_DATA: readonly ErrorCode[] = [
  'CONSTRUCTION_FAILED',
  'HOOK_FAILED',
  'UNSUPPORTED_TYPE',
  'UNKNOWN_FIELD',
];

export function faultOfInsertion(
  mapping: Mapping,
  filter: Document,
  update: StoredUpdate,
): Fault | undefined {
  const pinned = pinnedIn(filter);
  if (Array.isArray(update)) return explained(missingAfter(mapping, filter, pinned, update));
  return explained(
    faultOfReading(mapping, [...leftBy(update, pinned), ...entriesOf(update).flatMap(insertedBy)]),
  );
}

/** A replacement is whole, but for an `_id` that it leaves to its filter. */
export function faultOfReplacement(
  mapping: Mapping,
  filter: Document,
  replacement: Document,
): Fault | undefined {
  if (valueUnder(replacement, '_id') !== undefined) return undefined;
  const id = pinnedIn(filter).filter(([path]) => path.split('.')[0] === '_id');
  const fault = faultOfReading(mapping, [
    ...id,
    ...entriesOf(replacement).filter(([key]) => !key.includes('.')),
  ]);
  return fault?.path[0] === '_id' ? explained(fault) : undefined;
}

/** A pattern matches strings, and is not copied. */
function pinnedIn(filter: Document): Entries {
  return equalitiesOf(filter).filter(([, value]) => !isPattern(value));
}

/** What is left of the filter's values, and where, once `update` has removed and renamed paths. */
function leftBy(update: Document, pinned: Entries): Entries {
  const [removed, renamed] = ['$unset', '$rename'].map((name) => entriesOf(operandOf(update, name)));
  return pinned.flatMap(([path, value]): Entries => {
    const covers = ([named]: Entries[number]): boolean => `${path}.`.startsWith(`${named}.`);
    if (removed.some(covers)) return [];
    const [from, to] = renamed.find(covers) ?? ['', ''];
    return [[`${to as string}${path.slice(from.length)}`, value]];
  });
}

/** What an operator stores in a document that has none of its paths. Only the types matter. */
function insertedBy([name, fields]: Entries[number]): Entries {
  return entriesOf(fields as Document).flatMap(([path, operand]): Entries => {
    switch (lookUp(UPDATES, name)?.kind) {
      case 'assigned':
      case 'amount':
        return [[path, operand]];
      case 'bits':
        return [[path, 0]];
      case 'clock':
        return [[path, asksForTimestamp(operand) ? new BSON.Timestamp(0n) : new Date()]];
      case 'pushed':
      case 'added':
        return [[path, appendedBy(operand)]];
      default:
        return [];
    }
  });
}

function faultOfReading({ plan, root, type }: Mapping, paths: Entries): Fault | undefined {
  if (type === undefined || paths.some(([, value]) => isEncrypted(value))) return undefined;
  const document = new Map<string, unknown>([['_id', new BSON.ObjectId()]]);
  for (const [path, value] of paths) setPath(document, path.split('.'), value);
  const fault = faultOnReadingBack(plan, root, document);
  return fault && NOT_THE_DATA.includes(fault.code) ? undefined : fault;
}

function setPath(document: Map<string, unknown>, [key, ...rest]: readonly string[], value: unknown): void {
  if (rest.length === 0) return void document.set(key, value);
  const held = document.get(key);
  const inner = new Map(isDocument(held) ? entriesOf(held) : []);
  document.set(key, inner);
  setPath(inner, rest, value);
}

/** What a pipeline computes is not known, but a required key that nothing names is surely missing. */
function missingAfter(
  mapping: Mapping,
  filter: Document,
  pinned: Entries,
  stages: readonly Document[],
): Fault | undefined {
  const operands = stages.flatMap(entriesOf);
  if (operands.some(([name]) => replacesRoot(name))) return undefined;
  const named = [
    ...pinned,
    ...operands.flatMap(([, fields]) => (isDocument(fields) ? entriesOf(fields) : [])),
  ];
  const keys = new Set(named.map(([path]) => path.split('.')[0]));
  const [{ shape } = mapping.root] = classesMatching(mapping, filter);
  const fields = shape.kind === 'class' ? shape.layout().fields : [];
  const missing = fields.find(
    ({ key, required, isRead }) => required && isRead && key !== '_id' && !keys.has(key),
  );
  if (missing !== undefined) return requiredFault('missing', missing.key);
  const idFault = keys.has('_id') ? undefined : faultOfReading(mapping, []);
  return idFault?.path[0] === '_id' ? idFault : undefined;
}

function explained(fault: Fault | undefined): Fault | undefined {
  if (fault === undefined) return undefined;
  const reason = `nothing matched, and what the upsert would insert could not be read back: ${fault.reason}`;
  const refusal = new Fault(fault.code, `${reason}; give it a value in $setOnInsert`);
  refusal.path.push(...fault.path);
  return refusal;
}
