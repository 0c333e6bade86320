import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

/** Declares specs over one folder of MongoDB's conformance files. They are skipped unless BSON_SPEC_DATA is set. */
export function describeSpecData(
  title: string,
  folder: string,
  body: (files: { name: string; data: any }[]) => void,
) {
  const root = process.env.BSON_SPEC_DATA;
  if (!root) {
    describe(title, () => it('needs BSON_SPEC_DATA'));
    return;
  }
  const names = readdirSync(join(root, folder)).filter((name) => name.endsWith('.json'));
  const files = names.map((name) => ({
    name,
    data: JSON.parse(readFileSync(join(root, folder, name), 'utf8')),
  }));
  describe(title, () => body(files));
}
