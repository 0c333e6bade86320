import type { CodecOptions } from '../../options/codec-options.js';
import { applyNaming } from '../../options/naming.js';
import { ALL_TYPES, ElementType, Subtype } from '../../wire/element-type.js';
import { ClassNames, propertyNames, stringLiteral } from './names.js';
import { type Legacy, RAW, type Spelling, combined, scalarSpelling } from './spellings.js';
import type { Tally } from './tally.js';

/** Numbers, ids, dates, addresses and host names: keys that nobody would declare one by one. */
const DATA_KEY = /^(?:-?\d+|[\da-f]{24}|[\da-f-]{32,36}|\d{4}-\d\d(?:-\d\d)?(?:T.*)?|\S+@\S+|\w+:\/\/.*)$/i;
/** So many keys, each in so few of the documents, are data whatever they look like. */
const MANY_KEYS = 20;
const RARE = 0.1;

/** Where a value stands, for naming its class. */
interface Site {
  readonly owner: string;
  readonly property: string;
  readonly isItem: boolean;
  readonly legacy: Legacy;
}

/** Prints the classes for a tally, each before those that hold it. */
export class ModulePrinter {
  readonly #classes: string[] = [];
  readonly #imports = new Set(['BsonType']);
  readonly #names: ClassNames;
  readonly #rootName: string;
  /** The classes read the documents under these, and under the default ones. */
  readonly #options: CodecOptions;

  constructor(rootName: string, options: CodecOptions) {
    this.#rootName = rootName;
    this.#names = new ClassNames(rootName);
    this.#options = options;
  }

  print(root: Tally): string {
    this.#addClass(this.#rootName, root);
    return `import { ${[...this.#imports].toSorted().join(', ')} } from 'bson-mapper';\n\n${this.#classes.join('\n')}`;
  }

  #addClass(name: string, tally: Tally): void {
    const properties = propertyNames([...tally.fields.keys()]);
    const lines = [...tally.fields].flatMap(([key, field], index) =>
      this.#field(name, properties[index], key, field, tally),
    );
    if (tally.isCutOff)
      lines.push('// There were too many keys to declare. The others are kept as unknown fields.');
    this.#classes.push(
      `@BsonType()\nexport class ${name} {\n${lines.map((line) => `  ${line}\n`).join('')}}\n`,
    );
  }

  #field(owner: string, property: string, key: string, tally: Tally, { documents }: Tally): string[] {
    const { naming, uuidRepresentation: given } = this.#options;
    const legacy = { isAllowed: !holdsStandardUuidOrDocument(tally), given };
    const {
      declared,
      annotations,
      imports = [],
      notes = [],
      uuidRepresentation,
    } = this.#spell(tally, { owner, property, isItem: false, legacy });
    for (const name of [...imports, 'BsonField', ...(/\bt\./.test(declared) ? ['t'] : [])])
      this.#imports.add(name);

    const isOptional = tally.count < documents;
    const isNullable = tally.types.has(ElementType.Null);
    const options = [
      (key !== property || key !== applyNaming(naming, property)) && `name: ${stringLiteral(key)}`,
      !isOptional && !isNullable && 'required: true',
      uuidRepresentation && `uuidRepresentation: '${uuidRepresentation}'`,
    ].filter(Boolean);
    const decorator = `@BsonField(${declared}${options.length > 0 ? `, { ${options.join(', ')} }` : ''})`;
    const annotation = [...annotations, ...(isNullable && !holdsNull(declared) ? ['null'] : [])].join(' | ');
    return [
      ...notes.map((note) => `// ${note}`),
      `${decorator} ${property}${isOptional ? '?' : '!'}: ${annotation};`,
    ];
  }

  /** Without null, which is for the holder to allow. */
  #spell(tally: Tally | undefined, site: Site): Spelling {
    const types = ALL_TYPES.filter((type) => type !== ElementType.Null && tally?.types.has(type));
    if (tally === undefined || types.length === 0) {
      return { declared: 't.any', annotations: ['unknown'], notes: ['No value here showed its type.'] };
    }
    const hasLostContent = tally.isCutOff && (tally.fields.size === 0 || types.includes(ElementType.Array));
    if (hasLostContent)
      return { ...RAW, notes: ['This is nested too deeply, or varies too much, to declare.'] };
    if (types.includes(ElementType.CodeWithScope))
      return { ...RAW, notes: ['Some values are code with a scope.'] };
    // An int32 comes before a double, so that it is the first to be offered a whole number.
    const members = types
      .toSorted((a, b) => Number(b === ElementType.Int32) - Number(a === ElementType.Int32))
      .flatMap((type) => {
        if (type === ElementType.Document) return this.#document(tally, site);
        return type === ElementType.Array
          ? this.#array(tally, site)
          : (scalarSpelling(type, tally, site.legacy) ?? []);
      });
    if (members.length === 1) return members[0];
    return combined(
      members,
      `t.union(${members.map(({ declared }) => declared).join(', ')})`,
      members.flatMap(({ annotations }) => annotations),
    );
  }

  #element(tally: Tally | undefined, site: Site): Spelling {
    const element = this.#spell(tally, { ...site, isItem: true });
    if (!tally?.types.has(ElementType.Null) || holdsNull(element.declared)) return element;
    return combined([element], `t.nullable(${element.declared})`, [...element.annotations, 'null']);
  }

  #array({ items }: Tally, site: Site): Spelling {
    const item = this.#element(items, site);
    const annotation =
      item.annotations.length === 1 ? item.annotations[0] : `(${item.annotations.join(' | ')})`;
    return combined([item], `[${item.declared}]`, [`${annotation}[]`]);
  }

  #document(tally: Tally, site: Site): Spelling {
    if (tally.values === undefined && !hasDataKeys(tally)) {
      const name = this.#names.for(site.owner, site.property, site.isItem);
      this.#addClass(name, tally);
      return { declared: name, annotations: [name] };
    }
    const value = this.#element(tally.takeKeysForData(), site);
    return combined([value], `t.map(${value.declared})`, [`Map<string, ${value.annotations.join(' | ')}>`]);
  }
}

function holdsNull(declared: string): boolean {
  return declared === 't.any' || declared === RAW.declared;
}

function hasDataKeys({ fields, documents, isCutOff }: Tally): boolean {
  // A map would have to declare the values under the keys that were not tallied.
  if (isCutOff) return false;
  if ([...fields.keys()].every((key) => DATA_KEY.test(key))) return true;
  const tallies = [...fields.values()];
  const kinds = new Set(
    tallies.flatMap(({ types }) => [...types]).filter((type) => type !== ElementType.Null),
  );
  if (fields.size < MANY_KEYS || kinds.size > 2) return false;
  const occurrences = tallies.reduce((sum, { count }) => sum + count, 0);
  const areRare = occurrences / fields.size <= documents * RARE;
  const neverRepeat = documents > 1 && tallies.every(({ count }) => count === 1);
  return areRare || neverRepeat;
}

/** A field's `uuidRepresentation` reaches all that the field holds. */
function holdsStandardUuidOrDocument(tally: Tally | undefined): boolean {
  if (tally === undefined) return false;
  if (tally.subtypes.has(Subtype.Uuid) || (tally.fields.size > 0 && !hasDataKeys(tally))) return true;
  return [tally.items, tally.values, ...tally.fields.values()].some(holdsStandardUuidOrDocument);
}
