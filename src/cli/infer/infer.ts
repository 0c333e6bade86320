import { inspect } from '../../engine/decode.js';
import { CodecOptions } from '../../options/codec-options.js';
import { RawDocument } from '../../api/raw-document.js';
import { ElementType } from '../../wire/element-type.js';
import type { Flags } from '../flags.js';
import { openInput } from '../input.js';
import { counted, print } from '../output.js';
import { warn } from '../progress.js';
import { UsageError } from '../usage.js';
import { isClassName } from './class-names.js';
import { ModulePrinter } from './module.js';
import { rootShape } from './shapes.js';
import { shareShapes } from './sharing.js';
import { Tallier } from './tallier.js';

const JSON_NOTE =
  '// Relaxed JSON does not tell an int64 from an int32. For exact types, export with --jsonFormat=canonical.\n';

/** Gives whether every document could be read. */
export async function infer(flags: Flags): Promise<boolean> {
  const { name, codecOptions } = flags;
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
    for await (const { bytes } of input.documents(RawDocument, { ...codecOptions, onError })) {
      inspect({ type: ElementType.Document, bytes }, options, (reader) => tallier.add(reader));
    }
  } finally {
    // A file that breaks off, as the head of a large dump does, has still shown its documents so far.
    if (root.count > 0) {
      await print(
        `// Inferred from ${counted(root.count, 'document')}. A field is required if all of them have it.\n`,
      );
      if (input.format === 'json') await print(JSON_NOTE);
      const shape = rootShape(root);
      shareShapes([shape]);
      await print(new ModulePrinter([{ shape, name }], options).print());
    }
  }
  if (root.count === 0) throw new UsageError('There are no documents to infer a class from');
  return isWhole;
}
