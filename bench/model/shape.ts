export type Scalar = 'string' | 'boolean' | 'int32' | 'double' | 'date' | 'objectId';

/** What a field holds. `[X]` is an array of X. */
export type FieldType = Scalar | Shape | [FieldType];

/** A kind of document, described once. Each contender derives its own classes and schema from it. */
export interface Shape {
  name: string;
  fields: Record<string, FieldType>;
  /** Any of the fields may be missing. */
  sparse?: boolean;
  /** Our classes hold every id below this shape as a string. */
  hasStringIds?: boolean;
}

/** How one contender spells each kind of type. */
export interface Translation<T> {
  scalars: Record<Scalar, T>;
  array(element: T): T;
  document(shape: Shape, fields: [key: string, type: T][]): T;
}

/** Makes a function that translates types, each shape once however many fields refer to it. */
export function translator<T>(translation: Translation<T>): (type: FieldType) => T {
  const known = new Map<Shape, T>();

  return function translate(type): T {
    if (typeof type === 'string') return translation.scalars[type];
    if (Array.isArray(type)) return translation.array(translate(type[0]));
    if (!known.has(type)) {
      const fields = Object.entries(type.fields).map(([key, field]): [string, T] => [key, translate(field)]);
      known.set(type, translation.document(type, fields));
    }
    return known.get(type)!;
  };
}
