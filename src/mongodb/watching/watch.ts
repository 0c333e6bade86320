import type { Collection, Db, Document } from 'mongodb';
import { lookUp } from '../../query/grammar/roles.js';
import { STAGES, type Stage } from '../../query/grammar/stages.js';
import { RawDocument } from '../../api/raw-document.js';
import { isPlainObject } from '../../values/recognise.js';
import type { Decode } from '../decode.js';
import { KEEPING_SUBTYPES, promoted } from '../driver/bson-options.js';
import { AS_OBJECTS } from '../driver/raw.js';
import { type Mapping, translating } from '../mapping.js';
import { withHidden } from '../reading/hiding.js';
import { type Reading, readingOf } from '../reading/reading.js';
import { marking } from '../tracking/reads.js';
import type { Options } from '../translate/options.js';
import { pipeline } from '../translate/pipeline.js';
import type { Subclass } from '../translate/subclass.js';
import { MappedChangeStream } from './change-stream.js';
import { IMAGES, eventScope } from './events.js';

/**
 * A change stream cannot be `raw`, and the driver leaves only an array's documents as bytes. So the
 * server is asked to move each image into an array, under a name that no document is likely to have.
 * There it stands in a document of its own, since it may be missing, null, or whatever a stage has made of it.
 */
const wrapperOf = (image: string): string => `${image}AsBytes__`;

const WRAPPERS = Object.fromEntries(IMAGES.map((image) => [wrapperOf(image), true]));

const WRAPPING_STAGES = [
  {
    $addFields: Object.fromEntries(IMAGES.map((image) => [wrapperOf(image), [{ image: `$${image}` }]])),
  },
  { $project: Object.fromEntries(IMAGES.map((image) => [image, 0])) },
];

/** Opens a change stream whose events hold the documents of `mapping`. The pipeline may be left out. */
export function watch<T>(
  native: Collection | Db,
  collection: Mapping,
  first: unknown = [],
  second: Options = {},
): MappedChangeStream<T> {
  const [given, options] = isPlainObject(first) ? [[], first] : [first, second];
  const mapping = collection.under(options);
  const reading = readingOf(native, mapping, options);
  // The driver puts every option that it does not know into the `$changeStream` stage.
  const { onError: _, track: __, ...sent } = options;
  const { subclass } = mapping;
  const events = eventScope(mapping.scope);
  const { stages, scope } = translating('pipeline', () => pipeline(events, mapping.operand(given), {}));
  const narrowing = subclass === undefined ? [] : [ownEvents(subclass)];
  const leading = stages.filter((stage) => !mustBeLast(stage));
  const stream = native.watch([...narrowing, ...leading, ...WRAPPING_STAGES, ...stages.filter(mustBeLast)], {
    ...sent,
    ...(subclass && options.fullDocument === undefined && { fullDocument: 'updateLookup' }),
    ...AS_OBJECTS,
    ...KEEPING_SUBTYPES,
    fieldsAsRaw: { ...reading.bsonOptions.fieldsAsRaw, ...WRAPPERS },
  });
  // A replacement may have changed the document's class, so that only one of its images is the subclass's.
  const anyClass = subclass === undefined ? mapping : mapping.as(subclass.root);
  const images = scope.of(IMAGES.flatMap((image) => scope.follow([image], 'stored').places));
  const decode = leading.some(mayReshape)
    ? marking(mapping.namespace, mapping.untypedRead(images), 'reshaped')
    : anyClass.whole;
  const read = (event: Document): unknown =>
    reading.guard(() => withHidden(unwrap(event, mapping, decode, reading), scope));
  return new MappedChangeStream(stream, read, reading.signal);
}

/** Only an image says whose document it is. An event without one, such as a deletion, is let through. */
function ownEvents(subclass: Subclass): Document {
  const withOwnImage = IMAGES.map((image) => Object.fromEntries([subclass.condition(`${image}.`)]));
  const withoutImage = Object.fromEntries(IMAGES.map((image) => [image, null]));
  return { $match: { $or: [...withOwnImage, withoutImage] } };
}

function rowOf(stage: Document): Stage | undefined {
  return lookUp(STAGES, Object.keys(stage)[0]);
}

function mustBeLast(stage: Document): boolean {
  return rowOf(stage)?.place === 'last';
}

function mayReshape(stage: Document): boolean {
  return rowOf(stage)?.effect !== 'keeps';
}

function unwrap(event: Document, mapping: Mapping, decode: Decode, { bsonOptions }: Reading): Document {
  const change = { ...(promoted(event, bsonOptions) as Document) };
  for (const image of IMAGES) {
    const [bytes] = change[wrapperOf(image)] ?? [];
    delete change[wrapperOf(image)];
    const value = bytes && new RawDocument(bytes, mapping.plan.options).get('image');
    if (value) change[image] = value.type === 'object' ? decode(value.bytes) : value.unmarshal();
  }
  // A stage may have taken the `_id` out of the key, or put anything in the key's place.
  if (change.documentKey?._id !== undefined)
    change.documentKey = { ...change.documentKey, _id: mapping.decodeId(event.documentKey._id) };
  return change;
}
