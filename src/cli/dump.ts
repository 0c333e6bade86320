import { toEJSON } from '../api/ejson.js';
import { BsonMapperError } from '../errors.js';
import { CodecOptions } from '../options/codec-options.js';
import { RawDocument } from '../api/raw-document.js';
import type { Flags } from './flags.js';
import { openInput } from './input.js';
import { print } from './output.js';
import { warn } from './progress.js';

/** Gives whether every document could be printed. */
export async function dump(flags: Flags): Promise<boolean> {
  const { codecOptions, mode, pretty } = flags;
  const { uuidRepresentation, datetimeConversion = 'datetime_ms' } = codecOptions;
  const exact = new CodecOptions({
    ...codecOptions,
    datetimeConversion,
    exactTypes: true,
    documentClass: Map,
  });
  // Only these two can change a value. Without them the bytes are printed as they are.
  const converts = uuidRepresentation !== undefined || datetimeConversion !== 'datetime_ms';
  const printing = { ...exact, uuidRepresentation: 'standard', mode, indent: pretty ? 2 : 0 } as const;

  let index = 0;
  let isWhole = true;
  const report = (message: string): void => {
    warn(message);
    isWhole = false;
  };
  const onError = (error: Error): void => {
    report(error.message);
    index++;
  };
  for await (const raw of (await openInput(flags)).documents(RawDocument, { ...codecOptions, onError })) {
    try {
      await print(`${toEJSON(converts ? raw.unmarshal(exact) : raw, printing)}\n`);
    } catch (error) {
      if (!(error instanceof BsonMapperError)) throw error;
      report(`Document ${index}: ${error.message}`);
    }
    index++;
  }
  return isWhole;
}
