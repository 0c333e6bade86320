import type { Accumulator, Expression, SortKeys } from './expression.js';
import type { Filter } from './filter.js';
import type { FieldPath, ReadEntry } from './paths.js';
import type { BoundQuery } from './unchecked.js';

/** Exactly one of the stages in `Stages`. */
type OneOf<Stages> = { [Name in keyof Stages]: Pick<Stages, Name> }[keyof Stages];

type Computed<T> = Readonly<Record<string, Expression<T>>>;
/** A flag needs a field that exists. TypeScript checks each key of a literal against both members of a union. */
type FlagsOrComputed<T> =
  | { readonly [Path in FieldPath<T>]?: Expression<T> }
  | Readonly<Record<string, Exclude<Expression<T>, number | bigint | boolean>>>;
type Accumulated<T> = Readonly<Record<string, Accumulator<T> | BoundQuery>>;
type Namespace = string | { db: string; coll: string };

/** A stage that passes documents on as they are. */
export type KeepingStage<T> = OneOf<KeepingOperands<T>>;

export interface KeepingOperands<T> {
  $match: Filter<T>;
  $sort: { [Path in ReadEntry<T>[0]]?: 1 | -1 | { $meta: string } };
  $limit: number;
  $skip: number;
  $sample: { size: number };
}

/** After one of these the compiler no longer knows the documents' fields. */
export type ReshapingStage<T> = OneOf<ReshapingOperands<T>>;

export interface ReshapingOperands<T> {
  $project: FlagsOrComputed<T>;
  $addFields: Computed<T>;
  $set: Computed<T>;
  $unset: FieldPath<T> | readonly FieldPath<T>[];
  $group: { _id: Expression<T>; readonly [field: string]: Accumulator<T> | Expression<T> };
  $unwind:
    | `$${FieldPath<T>}`
    | { path: `$${FieldPath<T>}`; includeArrayIndex?: string; preserveNullAndEmptyArrays?: boolean };
  $lookup: {
    from?: Namespace;
    localField?: FieldPath<T>;
    foreignField?: string;
    let?: Computed<T>;
    pipeline?: Pipeline;
    as: string;
  };
  $graphLookup: {
    from: string;
    startWith: Expression<T>;
    connectFromField: string;
    connectToField: string;
    as: string;
    maxDepth?: number;
    depthField?: string;
    restrictSearchWithMatch?: Filter<unknown>;
  };
  $unionWith: string | { coll?: string; pipeline?: Pipeline };
  $replaceRoot: { newRoot: Expression<T> };
  $replaceWith: Expression<T>;
  $redact: Expression<T>;
  $count: string;
  $sortByCount: Expression<T>;
  $bucket: {
    groupBy: Expression<T>;
    boundaries: readonly unknown[];
    default?: unknown;
    output?: Accumulated<T>;
  };
  $bucketAuto: { groupBy: Expression<T>; buckets: number; granularity?: string; output?: Accumulated<T> };
  $facet: Readonly<Record<string, Pipeline<T>>>;
  $setWindowFields: {
    partitionBy?: Expression<T>;
    sortBy?: SortKeys;
    output: Readonly<Record<string, object>>;
  };
  $geoNear: {
    near: object;
    distanceField?: string;
    key?: FieldPath<T>;
    query?: Filter<T>;
    [option: string]: unknown;
  };
  $out: Namespace;
  $merge:
    | Namespace
    | {
        into: Namespace;
        on?: string | readonly string[];
        let?: Computed<T>;
        whenMatched?: string | Pipeline;
        whenNotMatched?: string;
      };
}

type AnyStage = KeepingStage<unknown> | ReshapingStage<unknown> | BoundQuery;

/** A tuple can have only one part of any length, so the stages before the first reshaping one are counted out. */
type Reshaped<T, Kept extends unknown[] = []> = Kept['length'] extends 9
  ? never
  : [...Kept, ReshapingStage<T> | BoundQuery, ...AnyStage[]] | Reshaped<T, [...Kept, KeepingStage<T>]>;

/** An aggregation pipeline over documents of `T`. Paths are checked up to and in the first stage that reshapes them. */
export type Pipeline<T = unknown> = unknown extends T ? AnyStage[] : KeepingStage<T>[] | Reshaped<T>;
