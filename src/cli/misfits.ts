import { toEJSON } from '../api/ejson.js';
import type { DecodeError, ParseError } from '../errors.js';
import type { CodecOptions } from '../options/codec-options.js';
import { TypeRegistry } from '../options/type-registry.js';
import { formatPath } from '../wire/format-path.js';
import { counted } from './output.js';

/** Keys that are data make paths without end, and memory must not follow them. */
const MAX_KINDS = 200;
const MAX_EXAMPLES = 3;

interface Kind {
  readonly title: string;
  readonly reason: string;
  readonly examples: string[];
  count: number;
}

/** The documents that do not fit, counted by path and cause. */
export class Misfits {
  count = 0;
  readonly #kinds = new Map<string, Kind>();
  /** Those that an error's id was read with, so that it is printed as it is stored. */
  readonly #idOptions: CodecOptions;

  constructor(options: CodecOptions) {
    this.#idOptions = options.withOptions({ typeRegistry: new TypeRegistry([]) });
  }

  readonly add = (error: DecodeError | ParseError): void => {
    this.count++;
    // All items of an array count as one path.
    const path = formatPath(error.path.map((step) => (typeof step === 'number' ? 0 : step))).replaceAll(
      '[0]',
      '[]',
    );
    let title = `${path || '(the document)'}  ${error.code}`;
    if (!this.#kinds.has(title) && this.#kinds.size >= MAX_KINDS) title = `(other paths)  ${error.code}`;
    if (!this.#kinds.has(title))
      this.#kinds.set(title, { title, reason: error.message, examples: [], count: 0 });
    const kind = this.#kinds.get(title)!;
    if (kind.count++ < MAX_EXAMPLES) kind.examples.push(nameOfDocument(error, this.#idOptions));
  };

  /** The commonest first. */
  report(): string {
    const kinds = [...this.#kinds.values()].toSorted((a, b) => b.count - a.count);
    return kinds
      .map(({ title, reason, examples, count }) => {
        const more = count > examples.length ? ', …' : '';
        return `${title}  ${counted(count, 'document')}\n  ${examples.join(', ')}${more}\n  ${reason}\n\n`;
      })
      .join('');
  }
}

function nameOfDocument(error: DecodeError | ParseError, options: CodecOptions): string {
  const id = 'documentId' in error ? error.documentId : undefined;
  if (id === undefined) return `document ${error.index}`;
  return `_id ${toEJSON({ id }, { ...options, mode: 'relaxed' }).slice('{"id":'.length, -1)}`;
}
