import { nameOf } from '../values/class.js';
import { isBuiltIn } from './built-in.js';
import { FUNCTION, findProblem } from './rules.js';
import {
  type FallbackEncoder,
  type TypeDecoder,
  type TypeEncoder,
  findCodecProblem,
  isDecoder,
  isEncoder,
} from './type-codec.js';

/** An immutable set of encoders and decoders. Where two compete, the later one wins. */
export class TypeRegistry {
  /** In the order in which they were given. */
  readonly codecs: readonly (TypeEncoder | TypeDecoder)[];
  /** Is offered each value that nothing else can write. */
  readonly fallbackEncoder: FallbackEncoder | undefined;

  /** Copies `codecs`. A malformed one, or an encoder for a built-in class, is a `TypeError`. */
  constructor(
    codecs: Iterable<TypeEncoder | TypeDecoder> = [],
    options: { readonly fallbackEncoder?: FallbackEncoder } = {},
  ) {
    this.codecs = Object.freeze([...codecs]);
    const problem = findProblem(options, { fallbackEncoder: FUNCTION });
    if (problem !== undefined) throw new TypeError(`Invalid TypeRegistry: ${problem}`);
    this.codecs.forEach(checkCodec);
    this.fallbackEncoder = options.fallbackEncoder;
    Object.freeze(this);
  }

  /** A registry with these codecs after its own, and the same fallback encoder. */
  extend(codecs: Iterable<TypeEncoder | TypeDecoder>): TypeRegistry {
    return new TypeRegistry([...this.codecs, ...codecs], { fallbackEncoder: this.fallbackEncoder });
  }
}

function checkCodec(codec: TypeEncoder | TypeDecoder, index: number): void {
  let problem = findCodecProblem(codec);
  if (problem === undefined && isEncoder(codec) && isBuiltIn(codec.type)) {
    problem = `${nameOf(codec.type)} is built in, so a registry cannot encode it; give one field a codec instead`;
  }
  if (problem !== undefined) throw new TypeError(`Invalid codec at index ${index}: ${problem}`);
}

/** The decoders that take every value of their type in an untyped place. */
export function untypedDecoders({ codecs }: TypeRegistry): TypeDecoder[] {
  return codecs.filter(isDecoder).filter((decoder) => !decoder.declaredOnly);
}
