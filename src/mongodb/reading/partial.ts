import { alternativesAmong, elementsOf, readerAmong } from '../../codecs/alternatives.js';
import type { Codec, Read } from '../../codecs/codec.js';
import { readItems } from '../../kinds/list.js';
import { type Declared, type Projection, originOf, withOrigin } from '../../plain/origin.js';
import { type PlainObject, setOwn } from '../../values/recognise.js';
import { checkValue } from '../../wire/check.js';
import { ElementType } from '../../wire/element-type.js';
import type { Reader } from '../../wire/reader.js';
import { stepsFrom } from '../translate/places.js';
import type { Scope } from '../translate/scope.js';
import type { Projected } from '../translate/stages/projection.js';
import { withHidden } from './hiding.js';

/** What a projection asks for below one stored key. */
interface Selection {
  readonly children: Map<string, Selection>;
  isUntyped: boolean;
  /** Set if it is computed. */
  holds?: Scope;
}

function selectionOf(paths: readonly Projected[]): Selection {
  const root: Selection = { children: new Map(), isUntyped: false };
  for (const { segments, isUntyped, holds } of paths) {
    const selected = (segments.at(-1) === '$' ? segments.slice(0, -1) : segments).reduce(
      ({ children }, segment) => {
        if (!children.has(segment)) children.set(segment, { children: new Map(), isUntyped: false });
        return children.get(segment)!;
      },
      root,
    );
    Object.assign(selected, { isUntyped, holds });
  }
  return root;
}

/**
 * Reads what a projection returned into plain objects, under property names. No instance is made of a
 * part of a document, since its initialisers would pass for stored values. A whole field is read as usual.
 */
export function partialRead(scope: Scope, paths: readonly Projected[]): Read {
  const { untyped } = scope.trees.plan;
  const selection = selectionOf(paths);
  const readValue = (
    reader: Reader,
    type: ElementType,
    codecs: readonly Codec[],
    selected: Selection | undefined,
  ): unknown => {
    if (selected?.isUntyped)
      return withHidden(untyped.read(reader, type), selected.holds ?? scope.of(codecs));
    const isCut =
      selected !== undefined &&
      selected.children.size > 0 &&
      codecs.some(({ shape }) => shape.kind !== 'any');
    if (isCut && type === ElementType.Document) return readDocument(reader, codecs, selected);
    if (isCut && type === ElementType.Array) {
      const items = elementsOf(codecs, untyped);
      const read: Read = (_, itemType) =>
        readValue(reader, itemType, items.length > 0 ? items : [untyped], selected);
      return readItems(reader, () => ({ read }));
    }
    return readerAmong(codecs, type).read(reader, type);
  };

  const readDocument = (reader: Reader, codecs: readonly Codec[], selected: Selection): unknown => {
    const origin: Projection = { declared: codecs };
    const result: PlainObject = withOrigin({}, origin);
    const end = reader.open();
    while (reader.pos < end) {
      const type = reader.element(end);
      const key = reader.key();
      const steps = stepsFrom(codecs, key, 'stored');
      const child = selected.children.get(key);
      const [step] = steps;
      if (step === undefined) {
        // Unknown fields stay out of sight, unless the projection names them.
        if (child === undefined) checkValue(reader, type);
        else setPath(result, [key], readValue(reader, type, [untyped], child), true, true);
      } else {
        // Only a tag's codec has no rule for null. Which class it is of is not known here.
        const isTag = step.field !== undefined && !('inner' in step.field.codec.shape);
        const value = readValue(
          reader,
          type,
          isTag ? [untyped] : steps.map(({ place }) => place as Codec),
          child,
        );
        if (value !== undefined)
          setPath(
            result,
            step.properties,
            value,
            step.field === undefined || step.field.key === key,
            child?.isUntyped,
          );
      }
    }
    reader.close(end);
    const shapes = alternativesAmong(codecs).map(({ shape }) => shape);
    if (!shapes.every((shape) => shape.kind === 'map')) return result;
    const keys = shapes[0] && 'keys' in shapes[0] ? shapes[0].keys : undefined;
    const entries = Object.entries(result).map(
      ([text, value]) => [keys ? keys.keyOf(text) : text, value] as const,
    );
    return withOrigin(new Map(entries), origin);
  };

  return (reader) => readDocument(reader, scope.codecs, selection);
}

/** An alias does not replace what the field's own key gave. */
function setPath(
  target: PlainObject,
  [property, ...rest]: readonly string[],
  value: unknown,
  replaces: boolean,
  isUntyped = false,
): void {
  const origin = originOf(target) as Projection;
  const isSet = Object.hasOwn(target, property);
  if (rest.length === 0) {
    if (replaces || !isSet) setOwn(target, property, value);
    if (isUntyped) (origin.untyped ??= new Set()).add(property);
    return;
  }
  if (!isSet) {
    const declared = stepsFrom(origin.declared, property, 'property').map(({ place }) => place as Declared);
    setOwn(target, property, withOrigin({}, { declared }));
  }
  setPath(target[property] as PlainObject, rest, value, replaces, isUntyped);
}
