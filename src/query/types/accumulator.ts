import type {
  All,
  Empty,
  Expression,
  Named,
  Ranked,
  Script,
  Selections,
  Summary,
  Term,
  Two,
} from './expression.js';

/** What `$group` and `$bucket` compute for each group. */
export type Accumulator<T> = AccumulatorOperators<Expression<T>, Term<T>>;

export interface AccumulatorOperators<E, Alone>
  extends
    All<Summary | '$first' | '$last' | '$push' | '$addToSet' | '$concatArrays' | '$setUnion', Alone>,
    All<'$top' | '$bottom', Ranked<E, never>>,
    All<'$topN' | '$bottomN', Ranked<E, 'n'>>,
    Selections<E> {
  $count?: Empty;
  $accumulator?: {
    init: Script;
    initArgs?: E;
    accumulate: Script;
    accumulateArgs: E;
    merge: Script;
    finalize?: Script;
    lang: 'js';
  };
}

type Bounds = readonly [number | 'current' | 'unbounded', number | 'current' | 'unbounded'];

/** What `$setWindowFields` computes for each document. */
export type WindowOutput<T> = WindowOperators<Expression<T>, Term<T>>;

export interface WindowOperators<E, Alone>
  extends
    AccumulatorOperators<E, Alone>,
    All<'$rank' | '$denseRank' | '$documentNumber', Empty>,
    All<'$covariancePop' | '$covarianceSamp', Two<E>>,
    All<'$derivative' | '$integral', Named<E, 'input', 'unit'>>,
    All<'$linearFill' | '$locf', Alone> {
  $expMovingAvg?: Named<E, 'input', 'N' | 'alpha'>;
  $minMaxScaler?: Alone;
  $shift?: Named<E, 'output' | 'by', 'default'>;
  window?: { documents?: Bounds; range?: Bounds; unit?: string };
}
