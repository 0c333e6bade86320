import type { Shape } from '../../support/renaming/shapes';

export interface Path {
  path: string;
  /** Of the field that it ends at. */
  shape: Shape;
  /** Of its value in an expression: an array for each one that it passes through. */
  value: Shape;
}

export function pathsIn(shape: Shape, depth = 3): Path[] {
  if (shape.items?.fields)
    return pathsIn(shape.items, depth).map((path) => ({ ...path, value: { items: path.value } }));
  if (depth === 0) return [];
  return Object.entries(shape.fields ?? {}).flatMap(([name, field]) => [
    { path: name, shape: field, value: field },
    ...pathsIn(field, depth - 1).map((inner) => ({ ...inner, path: `${name}.${inner.path}` })),
  ]);
}

export const isDirect = ({ shape, value }: Path) => shape === value;

export const isSame = (one: Shape, other: Shape): boolean =>
  one === other || (!!one.items && !!other.items && isSame(one.items, other.items));

/** No stage has changed it, so a constant can be written for it. */
export const isDeclared = (shape: Shape): boolean =>
  shape.items ? isDeclared(shape.items) : !!(shape.scalars ?? shape.mark);

/** The shape with `field` at `path`, or with nothing there. */
export function withField(shape: Shape, path: string, field: Shape | undefined): Shape {
  if (shape.items) return { items: withField(shape.items, path, field) };
  const [name, ...rest] = path.split('.');
  const inner = rest.length > 0 ? withField(shape.fields?.[name] ?? {}, rest.join('.'), field) : field;
  if (inner === shape.fields?.[name]) return shape;
  const fields = Object.entries({ ...shape.fields, [name]: inner }).filter(([, part]) => part);
  return { fields: Object.fromEntries(fields) as Record<string, Shape> };
}
