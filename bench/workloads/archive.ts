import { TERMINATOR, preludeOf, segmentHeader } from '../../spec/support/archives';
import { Crc64 } from '../../src/cli/sources/crc64';

/** A mongodump archive, made as it is read, in which each collection has `documents` in each of `rounds` turns. */
export function* archiveChunks(
  namespaces: readonly string[],
  documents: Uint8Array,
  rounds: number,
): Generator<Uint8Array> {
  const checksum = new Crc64();
  yield preludeOf(Object.fromEntries(namespaces.map((namespace) => [namespace, {}])));
  for (let round = 0; round < rounds; round++) {
    checksum.add(documents);
    for (const namespace of namespaces) yield* [segmentHeader(namespace), documents, TERMINATOR];
  }
  for (const namespace of namespaces) yield* [segmentHeader(namespace, checksum.value), TERMINATOR];
}
