/** How a property's name becomes its stored key, where the field gives no `name`. */
export type Naming = 'asIs' | 'lowercase' | 'snake_case' | ((property: string) => string);

export function applyNaming(naming: Naming, property: string): string {
  // The server gives this key its meaning, so no convention may respell it.
  if (property === '_id') return property;
  switch (naming) {
    case 'asIs':
      return property;
    case 'lowercase':
      return property.toLowerCase();
    case 'snake_case':
      return property.replace(/(?<=[\p{Ll}\d])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/gu, '_').toLowerCase();
    default:
      return naming(property);
  }
}
