import { EventEmitter } from 'node:events';
import { Readable } from 'node:stream';
import type { ChangeStream, ChangeStreamDocument, Collection, Document, ResumeToken } from 'mongodb';
import { SKIPPED, type StreamOptions, guardFor } from '../streams/source.js';
import { hasDollar } from '../values/document.js';
import { type Mapping, type Options, translating } from './mapping.js';
import { pipeline } from './translate/pipeline.js';
import type { Names } from './translate/places.js';
import { Scope, type Target, operandOf } from './translate/scope.js';

/** An event whose full documents are instances, and whose `documentKey._id` is in its declared type. */
export type Change<T> = ChangeStreamDocument<T & Document>;

const IMAGES = ['fullDocument', 'fullDocumentBeforeChange'];

/**
 * A change stream cannot be `raw`, and the driver leaves only an array's documents as bytes. So the
 * server is asked to move each image into an array, under a name that no document is likely to have.
 */
const wrapperOf = (image: string): string => `${image}AsBytes__`;

const WRAPPING_STAGES = [
  {
    $addFields: Object.fromEntries(
      IMAGES.map((image) => [wrapperOf(image), [{ $ifNull: [`$${image}`, { $type: `$${image}` }] }]]),
    ),
  },
  { $project: Object.fromEntries(IMAGES.map((image) => [image, 0])) },
];

/** In an event, only the paths that lead into a document are the class's. */
class EventScope extends Scope {
  readonly #document: Scope;

  constructor(document: Scope) {
    super(document.trees, document.untyped.codecs);
    this.#document = document;
  }

  override resolve(path: string, names: Names): Target {
    const [, prefix, rest] =
      /^(fullDocument|fullDocumentBeforeChange|documentKey|updateDescription\.updatedFields)\.(.*)$/s.exec(
        path,
      ) ?? [];
    if (prefix === undefined) return super.resolve(path, names);
    const target = this.#document.resolve(
      rest,
      prefix === 'documentKey' && rest === '_id' ? 'stored' : names,
    );
    return {
      ...target,
      segments: [...prefix.split('.'), ...target.segments],
      path: `${prefix}.${target.path}`,
    };
  }
}

export function watch<T>(
  native: Collection,
  mapping: Mapping,
  given: unknown,
  { onError, ...options }: Options,
): MappedChangeStream<T> {
  const { subclass } = mapping;
  const { stages } = translating('pipeline', () => pipeline(new EventScope(mapping.scope), operandOf(given)));
  // Only an image says whose document it is. An event without one, such as a deletion, is let through.
  const own = subclass && {
    $or: [
      ...IMAGES.map((image) => Object.fromEntries([subclass.condition(`${image}.`)])),
      Object.fromEntries(IMAGES.map((image) => [image, null])),
    ],
  };
  // The server takes a split only as the last stage.
  const last = stages.filter((stage) => '$changeStreamSplitLargeEvent' in stage);
  const all = [
    ...(own ? [{ $match: own }] : []),
    ...stages.filter((stage) => !last.includes(stage)),
    ...WRAPPING_STAGES,
    ...last,
  ];
  const stream = native.watch(all, {
    ...(subclass && { fullDocument: 'updateLookup' }),
    ...options,
    raw: false,
    fieldsAsRaw: Object.fromEntries(IMAGES.map((image) => [wrapperOf(image), true])),
  });
  const guard = guardFor({ onError } as StreamOptions);
  const isReshaped = stages.some((stage) =>
    Object.keys(stage).some((name) => hasDollar(name) && name !== '$match' && !last.includes(stage)),
  );
  const decode = isReshaped ? mapping.untyped.decode : mapping.decode;
  return new MappedChangeStream(stream, (event) => guard(() => unwrap(event, mapping, decode)));
}

function unwrap(event: Document, mapping: Mapping, decode: Mapping['decode']): Document {
  const change = { ...event };
  for (const image of IMAGES) {
    // Where there was no image, the array holds the name of the type that stood in its place.
    const [bytes = 'missing'] = change[wrapperOf(image)] ?? [];
    delete change[wrapperOf(image)];
    if (bytes !== 'missing') change[image] = typeof bytes === 'string' ? null : decode(bytes);
  }
  if (change.documentKey)
    change.documentKey = { ...change.documentKey, _id: mapping.decodeId(change.documentKey._id) };
  return change;
}

/** The driver's change stream, giving instances. Use it as an iterator or as an emitter of `'change'`, not both. */
export class MappedChangeStream<T>
  extends EventEmitter<{ change: [Change<T>]; error: [Error]; close: []; resumeTokenChanged: [ResumeToken] }>
  implements AsyncIterable<Change<T>>
{
  /** The driver's own stream. */
  readonly native: ChangeStream;
  readonly #read: (event: Document) => unknown;
  #ahead: Change<T> | undefined;

  /** @internal */
  constructor(native: ChangeStream, read: (event: Document) => unknown) {
    super();
    this.native = native;
    this.#read = read;
    native.on('close', () => this.emit('close'));
    native.on('resumeTokenChanged', (token) => this.emit('resumeTokenChanged', token));
    native.on('error', (error) => this.emit('error', error));
    // The driver starts to listen only once someone does.
    (this as EventEmitter).on('newListener', (name) => {
      if (name === 'change' && native.listenerCount('change') === 0)
        native.on('change', (event) => this.#forward(event));
    });
  }

  get resumeToken(): ResumeToken {
    return this.native.resumeToken;
  }

  get closed(): boolean {
    return this.native.closed;
  }

  async next(): Promise<Change<T>> {
    return (await this.#take(() => this.native.next()))!;
  }

  tryNext(): Promise<Change<T> | null> {
    return this.#take(() => this.native.tryNext());
  }

  async hasNext(): Promise<boolean> {
    this.#ahead =
      (await this.#take(async () => ((await this.native.hasNext()) ? this.native.next() : null))) ??
      undefined;
    return this.#ahead !== undefined;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Change<T>, void, void> {
    try {
      while (!this.closed || this.#ahead !== undefined) yield await this.next();
    } finally {
      await this.close();
    }
  }

  stream(): Readable & AsyncIterable<Change<T>> {
    return Readable.from(this);
  }

  close(): Promise<void> {
    return this.native.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #take(fetch: () => Promise<Document | null>): Promise<Change<T> | null> {
    let change: unknown = this.#ahead ?? SKIPPED;
    this.#ahead = undefined;
    while (change === SKIPPED) {
      const event = await fetch();
      change = event && this.#read(event);
    }
    return change as Change<T> | null;
  }

  /** What this throws, the driver emits as an error. */
  #forward(event: Document): void {
    const change = this.#read(event);
    if (change !== SKIPPED) this.emit('change', change as Change<T>);
  }
}
