import { inspect } from '../../engine/decode.js';
import { CodecOptions } from '../../options/codec-options.js';
import { RawDocument } from '../../api/raw-document.js';
import { ElementType } from '../../wire/element-type.js';
import type { Flags } from '../flags.js';
import { openInput } from '../input.js';
import { counted, print } from '../output.js';
import { warn } from '../progress.js';
import { UsageError } from '../usage.js';
import { ModulePrinter } from './module.js';
import { isClassName } from './names.js';
import { Tallier } from './tally.js';

const JSON_NOTE =
  '// Relaxed JSON does not tell an int64 from an int32. For exact types, export with --jsonFormat=canonical.\n';

/** Gives whether every document could be read. */
export async function infer(flags: Flags): Promise<boolean> {
  const { name, codecOptions } = flags;
  if (name === undefined) throw new UsageError('infer needs --name');
  if (!isClassName(name)) {
    throw new UsageError(
      `--name must be a class name such as Order that the module does not need otherwise, found "${name}"`,
    );
  }
  const options = new CodecOptions(codecOptions);
  const tallier = new Tallier();
  let isWhole = true;
  const onError = (error: Error): void => {
    warn(error.message);
    isWhole = false;
  };
  const input = await openInput(flags);
  const { root } = tallier;
  try {
    for await (const { document } of input.entries(RawDocument, { ...codecOptions, onError })) {
      const { bytes } = document;
      inspect({ type: ElementType.Document, bytes }, options, (reader, type) => tallier.add(reader, type));
    }
  } finally {
    // A file that breaks off, as the head of a large dump does, has still shown its documents so far.
    if (root.documents > 0) {
      await print(
        `// Inferred from ${counted(root.documents, 'document')}. A field is required if all of them have it.\n`,
      );
      if (input.format === 'json') await print(JSON_NOTE);
      await print(new ModulePrinter(name, options).print(root));
    }
  }
  if (root.documents === 0) throw new UsageError('There are no documents to infer a class from');
  return isWhole;
}
