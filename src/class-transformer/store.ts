import {
  Expose,
  type ExposeOptions,
  type ExcludeOptions,
  type TransformationType,
  type TransformFnParams,
  type TransformOptions,
  type TypeHelpOptions,
  type TypeOptions,
} from 'class-transformer';
// class-transformer has no public way to read its decorators back. This is the only file that knows its inside.
// @ts-expect-error That build has no declarations.
import * as storage from 'class-transformer/cjs/storage.js';
import { SchemaError } from '../errors.js';
import type { Class } from '../values/class.js';

export interface TypeRecord {
  readonly typeFunction?: (options?: TypeHelpOptions) => unknown;
  readonly options?: TypeOptions;
}

interface TransformRecord {
  readonly transformFn: (parameters: TransformFnParams) => unknown;
  readonly options?: TransformOptions;
}

/** By class and then by property. A decorator on the class itself stands under `undefined`. */
type Records = ReadonlyMap<Class, ReadonlyMap<string | undefined, unknown>>;

interface Store {
  readonly _exposeMetadatas: Records;
  readonly _excludeMetadatas: Records;
  readonly _typeMetadatas: Records;
  readonly _transformMetadatas: Records;
  findExposeMetadata(type: Class, property: string): { options?: ExposeOptions } | undefined;
  findExcludeMetadata(type: Class, property: string): { options?: ExcludeOptions } | undefined;
  findTypeMetadata(type: Class, property: string): TypeRecord | undefined;
  findTransformMetadatas(type: Class, property: string, direction: TransformationType): TransformRecord[];
  getStrategy(type: Class): 'excludeAll' | 'exposeAll' | 'none';
}

let checked: Store | undefined;

/** Fails unless what a public decorator records can be found, as it cannot when a bundler takes another build. */
function store(): Store {
  if (checked !== undefined) return checked;
  const candidate = (storage as { defaultMetadataStorage?: Store }).defaultMetadataStorage;
  const Probe = class {};
  Expose()(Probe.prototype, 'probe');
  const kinds = [candidate?._excludeMetadatas, candidate?._typeMetadatas, candidate?._transformMetadatas];
  if (candidate?._exposeMetadatas?.get(Probe)?.has('probe') && kinds.every((kind) => kind instanceof Map)) {
    return (checked = candidate);
  }
  throw new SchemaError(
    "class-transformer's decorators cannot be read: use version 0.5, and have a bundler take its CommonJS build",
  );
}

/** The properties that `type` itself has a decorator on. */
export function decoratedPropertiesOf(type: Class): string[] {
  const { _exposeMetadatas, _excludeMetadatas, _typeMetadatas, _transformMetadatas } = store();
  const kinds = [_exposeMetadatas, _typeMetadatas, _transformMetadatas, _excludeMetadatas];
  return [...new Set(kinds.flatMap((kind) => [...(kind.get(type)?.keys() ?? [])]))].filter(
    (name) => name !== undefined,
  );
}

/** Whether the class has `@Exclude()`, so that only its exposed properties count. */
export function excludesAll(type: Class): boolean {
  return store().getStrategy(type) === 'excludeAll';
}

/** A property's decorators, inherited ones included. Transforms are in the order in which they run. */
export interface Decorators {
  readonly expose: ExposeOptions | undefined;
  readonly exclude: ExcludeOptions | undefined;
  readonly type: TypeRecord | undefined;
  transforms(direction: TransformationType): TransformRecord[];
}

export function decoratorsOf(type: Class, property: string): Decorators {
  const expose = store().findExposeMetadata(type, property);
  const exclude = store().findExcludeMetadata(type, property);
  return {
    expose: expose && (expose.options ?? {}),
    exclude: exclude && (exclude.options ?? {}),
    type: store().findTypeMetadata(type, property),
    transforms: (direction) => store().findTransformMetadatas(type, property, direction),
  };
}

export type Direction = 'toClassOnly' | 'toPlainOnly';

/** A decorator applies in both directions, unless it names just one. */
export function applies(options: Decorators['exclude'], direction: Direction): boolean {
  if (options === undefined) return false;
  return Boolean(options[direction]) || !(options.toClassOnly || options.toPlainOnly);
}
