import type { FieldPath, Leaf } from './paths.js';
import type { BoundQuery } from './unchecked.js';

type CharsOf<Text extends string, Found = never> = Text extends `${infer First}${infer Rest}`
  ? CharsOf<Rest, Found | First>
  : Found;

/**
 * A string that does not begin with `$`. Types cannot say "not", so this lists what else it may begin with.
 * Any other string, and one that is only known as `string`, goes in `$literal`.
 */
type PlainText =
  `${CharsOf<'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789 !"#%&\'()*+,-./:;<=>?@[\\]^_`{|}~\n\t'>}${string}`;

/** Any expression but an array, which as an operand would be taken for the list of them. */
type Term<T> =
  | Exclude<Leaf, string>
  | null
  | ''
  | PlainText
  | `$${FieldPath<T>}`
  | `$$${string}`
  | ExpressionObject<T>
  | BoundQuery;

/** An aggregation expression over documents of `T`, with its operators, their arity and its `$field` paths checked. */
export type Expression<T = unknown> = Term<T> | readonly Expression<T>[];

type One<T> = Term<T> | readonly [Expression<T>];
type Two<T> = readonly [Expression<T>, Expression<T>];
type Three<T> = readonly [Expression<T>, Expression<T>, Expression<T>];
type Four<T> = readonly [...Three<T>, Expression<T>];
type Many<T> = readonly Expression<T>[];
type Named<T, Required extends string, Optional extends string = never> = {
  [Name in Required]: Expression<T>;
} & { [Name in Optional]?: Expression<T> };
type All<Names extends string, Operand> = { [Name in Names]?: Operand };
export type SortKeys = Readonly<Record<string, 1 | -1>>;
type Empty = Record<string, never>;

// prettier-ignore
type Unary =
  | '$abs' | '$ceil' | '$floor' | '$exp' | '$ln' | '$log10' | '$sqrt'
  | '$sin' | '$cos' | '$tan' | '$asin' | '$acos' | '$atan' | '$sinh' | '$cosh' | '$tanh' | '$asinh' | '$acosh' | '$atanh'
  | '$degreesToRadians' | '$radiansToDegrees' | '$bitNot' | '$not' | '$allElementsTrue' | '$anyElementTrue'
  | '$toLower' | '$toUpper' | '$strLenBytes' | '$strLenCP'
  | '$size' | '$isArray' | '$reverseArray' | '$first' | '$last' | '$arrayToObject' | '$objectToArray'
  | '$type' | '$isNumber' | '$toBool' | '$toDate' | '$toDecimal' | '$toDouble' | '$toInt' | '$toLong' | '$toObjectId'
  | '$toString' | '$toUUID' | '$binarySize' | '$bsonSize' | '$tsIncrement' | '$tsSecond';

// prettier-ignore
type Binary =
  | '$subtract' | '$divide' | '$mod' | '$pow' | '$log' | '$atan2'
  | '$eq' | '$ne' | '$gt' | '$gte' | '$lt' | '$lte' | '$cmp'
  | '$split' | '$strcasecmp' | '$arrayElemAt' | '$in' | '$setDifference' | '$setIsSubset';

// prettier-ignore
type Variadic =
  | '$add' | '$multiply' | '$bitAnd' | '$bitOr' | '$bitXor' | '$and' | '$or'
  | '$concat' | '$concatArrays' | '$setEquals' | '$setIntersection' | '$setUnion';

/** Over one array, or over several operands. */
type Summary = '$sum' | '$avg' | '$min' | '$max' | '$stdDevPop' | '$stdDevSamp' | '$mergeObjects';

// prettier-ignore
type DatePart =
  | '$year' | '$month' | '$week' | '$dayOfYear' | '$dayOfMonth' | '$dayOfWeek' | '$hour' | '$minute' | '$second'
  | '$millisecond' | '$isoWeekYear' | '$isoWeek' | '$isoDayOfWeek';

// prettier-ignore
type DateField =
  | 'year' | 'month' | 'day' | 'isoWeekYear' | 'isoWeek' | 'isoDayOfWeek' | 'hour' | 'minute' | 'second' | 'millisecond';

interface Selections<T> extends All<'$firstN' | '$lastN' | '$minN' | '$maxN', Named<T, 'input' | 'n'>> {
  $median?: Named<T, 'input' | 'method'>;
  $percentile?: Named<T, 'input' | 'p' | 'method'>;
}

/** An operator with its operands, or a document of expressions. */
interface ExpressionObject<T>
  extends
    All<Unary, One<T>>,
    All<Binary, Two<T>>,
    All<Variadic, Many<T>>,
    All<Summary, Expression<T>>,
    All<DatePart, One<T> | Named<T, 'date', 'timezone'>>,
    All<'$round' | '$trunc', One<T> | Two<T>>,
    All<'$substr' | '$substrBytes' | '$substrCP', Three<T>>,
    All<'$range' | '$slice', Two<T> | Three<T>>,
    All<'$indexOfArray' | '$indexOfBytes' | '$indexOfCP', Two<T> | Three<T> | Four<T>>,
    All<'$trim' | '$ltrim' | '$rtrim', Named<T, 'input', 'chars'>>,
    All<'$regexMatch' | '$regexFind' | '$regexFindAll', Named<T, 'input' | 'regex', 'options'>>,
    All<'$replaceOne' | '$replaceAll', Named<T, 'input' | 'find' | 'replacement'>>,
    All<'$dateAdd' | '$dateSubtract', Named<T, 'startDate' | 'unit' | 'amount', 'timezone'>>,
    Selections<T> {
  [field: PlainText]: Expression<T>;
  $literal?: unknown;
  $cond?: Three<T> | Named<T, 'if' | 'then' | 'else'>;
  $ifNull?: readonly [Expression<T>, Expression<T>, ...Expression<T>[]];
  $switch?: { branches: readonly Named<T, 'case' | 'then'>[]; default?: Expression<T> };
  $let?: { vars: Readonly<Record<string, Expression<T>>>; in: Expression<T> };
  $map?: Named<T, 'input' | 'in'> & { as?: string };
  $filter?: Named<T, 'input' | 'cond', 'limit'> & { as?: string };
  $reduce?: Named<T, 'input' | 'initialValue' | 'in'>;
  $sortArray?: { input: Expression<T>; sortBy: 1 | -1 | SortKeys };
  $zip?: { inputs: Many<T>; useLongestLength?: boolean; defaults?: Many<T> };
  $dateDiff?: Named<T, 'startDate' | 'endDate' | 'unit', 'timezone' | 'startOfWeek'>;
  $dateTrunc?: Named<T, 'date' | 'unit', 'binSize' | 'timezone' | 'startOfWeek'>;
  $dateToString?: Named<T, 'date', 'format' | 'timezone' | 'onNull'>;
  $dateFromString?: Named<T, 'dateString', 'format' | 'timezone' | 'onError' | 'onNull'>;
  $dateToParts?: Named<T, 'date', 'timezone' | 'iso8601'>;
  $dateFromParts?: Named<T, never, DateField | 'timezone'>;
  $convert?: Named<T, 'input' | 'to', 'format' | 'onError' | 'onNull'>;
  $getField?: Term<T>;
  $setField?: Named<T, 'field' | 'input' | 'value'>;
  $unsetField?: Named<T, 'field' | 'input'>;
  $meta?: string;
  $rand?: Empty;
}

/** What `$group` and `$bucket` compute for each group. */
export interface Accumulator<T>
  extends
    All<Summary | '$first' | '$last', Term<T>>,
    All<'$push' | '$addToSet', Term<T>>,
    All<'$top' | '$bottom', { sortBy: SortKeys; output: Expression<T> }>,
    All<'$topN' | '$bottomN', { n: Expression<T>; sortBy: SortKeys; output: Expression<T> }>,
    Selections<T> {
  $count?: Empty;
}
