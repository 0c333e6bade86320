import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { BSONRegExp, Binary, Decimal128, Long, ObjectId, UUID } from 'bson';
import { parse } from 'yaml';

// MongoDB's own definitions of its stages and operators, each with examples.

export const MQL_GROUPS = ['stage', 'expression', 'accumulator', 'query', 'update', 'search'] as const;

export interface Definition {
  group: (typeof MQL_GROUPS)[number];
  name: string;
  type: string[];
  encode: 'single' | 'array' | 'object';
  arguments?: {
    name: string;
    type: unknown[];
    optional?: boolean;
    variadic?: string;
    mergeObject?: boolean;
  }[];
  /** An example is a pipeline, or a filter and an update. */
  tests?: { name: string; pipeline?: any[]; filter?: any; update?: any; schema?: any }[];
}

const SCALARS = {
  binary: (text) => Binary.createFromBase64(text),
  decimal128: (text) => Decimal128.fromString(text),
  int64: (text) => Long.fromString(text),
  objectId: (text) => new ObjectId(text),
  regex: (text) => new BSONRegExp(text),
  utcdatetime: (text) => new Date(/^\d+$/.test(text) ? Number(text) : text),
  uuid: (text) => new UUID(text),
};

const customTags: any[] = [
  ...Object.entries(SCALARS).map(([name, resolve]) => ({ tag: `!bson_${name}`, resolve })),
  {
    tag: '!bson_regex',
    collection: 'seq',
    resolve: (list) => new BSONRegExp(...(list.toJSON() as [string, string])),
  },
];

/** Declares specs over the definitions. They are skipped unless BSON_SPEC_DATA is set. */
export function describeMql(title: string, body: (definitions: Definition[]) => void) {
  const root = process.env.BSON_SPEC_DATA;
  describe(title, () => (root ? body(definitionsIn(join(root, 'mql'))) : void it('needs BSON_SPEC_DATA')));
}

let loaded: Definition[] | undefined;

function definitionsIn(folder: string) {
  return (loaded ??= MQL_GROUPS.flatMap((group) =>
    readdirSync(join(folder, group)).map((file) => ({
      group,
      ...parse(readFileSync(join(folder, group, file), 'utf8'), { customTags, maxAliasCount: -1 }),
    })),
  ));
}
