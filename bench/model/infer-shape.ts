import type { Document } from 'bson';
import type { FieldType, Shape } from './shape';

/** The shape of a JSON document. Subdocuments with the same fields share one, as they would a class. */
export function inferShape(name: string, document: Document): Shape {
  const shapes = new Map<string, Shape>();

  function shapeOf(object: Document): Shape {
    const fields = Object.fromEntries(Object.entries(object).map(([key, value]) => [key, typeOf(value)]));
    const signature = JSON.stringify(fields);
    if (!shapes.has(signature)) shapes.set(signature, { name: `${name}${shapes.size}`, fields });
    return shapes.get(signature)!;
  }

  function typeOf(value: unknown): FieldType {
    if (typeof value === 'string') return 'string';
    if (typeof value === 'boolean') return 'boolean';
    if (typeof value === 'number') return (value | 0) === value ? 'int32' : 'double';
    return Array.isArray(value) ? [typeOf(value[0])] : shapeOf(value as Document);
  }

  return { ...shapeOf(document), name };
}
