import { DecodeError, EncodeError, type Path, formatPath } from '../errors.js';
import type { ElementType } from './element-type.js';
import { type Fault, asFault } from './fault.js';
import { locate } from './locate.js';

// Where faults become the errors that users see.

/** The input of a failed read, and how far the reader had come. */
export interface ReadSite {
  readonly bytes: Uint8Array;
  readonly type: ElementType;
  readonly position: number;
  readonly id?: { readonly value: unknown; readonly text: string };
}

export function toDecodeError(error: unknown, { bytes, type, position, id }: ReadSite): DecodeError {
  const fault = asFault(error);
  // An offending byte counts as read, so that an element's first byte is not put down to the one before.
  const location = locate(bytes, type, fault.offset === undefined ? position : fault.offset + 1);
  const path = [...location.path, ...fault.path];
  const offset = fault.offset ?? location.valueStart;
  const where = `${subject(path)} at byte ${offset}${id === undefined ? '' : ` (_id ${id.text})`}`;
  const { code, reason, cause } = fault;
  return new DecodeError(`Cannot read ${where}: ${reason}`, {
    code,
    path,
    offset,
    cause,
    documentId: id?.value,
  });
}

export function toEncodeError(error: unknown): EncodeError {
  const fault = asFault(error);
  const { code, reason, path, cause } = asCycle(fault) ?? fault;
  return new EncodeError(`Cannot write ${subject(path)}: ${reason}`, { code, path, cause });
}

export function subject(path: Path): string {
  return path.length === 0 ? 'the document' : formatPath(path);
}

/** Writers don't look for cycles. One runs into a limit, and shows as a container that repeats on the way there. */
function asCycle({
  code,
  containers,
  path,
}: Fault): Pick<Fault, 'code' | 'reason' | 'path' | 'cause'> | undefined {
  if (code !== 'MAX_DEPTH' && code !== 'MAX_SIZE') return undefined;
  const depths = new Map<unknown, number>();
  for (const [depth, container] of containers.entries()) {
    const first = depths.get(container);
    if (first !== undefined) {
      const reason = `the value refers back to ${subject(path.slice(0, first))}, and BSON cannot hold a cycle`;
      return { code: 'CYCLE', reason, path: path.slice(0, depth), cause: undefined };
    }
    depths.set(container, depth);
  }
  return undefined;
}
