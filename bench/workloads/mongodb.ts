import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Document, EJSON } from 'bson';
import { Random } from '../harness/random';
import { inferShape } from '../model/infer-shape';
import type { Workload } from './workload';

interface Source {
  name: string;
  description: string;
  file: string;
  standIn(random: Random): Document;
}

/**
 * A document of MongoDB's own benchmarks. Their licence keeps them out of this repository, so without
 * `BSON_SPEC_DATA` a generated document of similar shape stands in.
 */
export function mongodbWorkload({ name, description, file, standIn }: Source): Workload {
  const folder = process.env.BSON_SPEC_DATA;
  const document: Document = folder
    ? JSON.parse(readFileSync(join(folder, 'benchmark', file), 'utf8'))
    : standIn(new Random(1));
  const origin = folder ? `MongoDB's ${file}` : 'a generated stand-in, as BSON_SPEC_DATA is not set';
  return {
    name,
    description: `${description} (${origin})`,
    shape: inferShape(name[0].toUpperCase() + name.slice(1), document),
    documents: [document],
  };
}

/** One of MongoDB's documents in Extended JSON, with each value in the class of its type. */
export function mongodbDocument(file: string): Document | undefined {
  const folder = process.env.BSON_SPEC_DATA;
  return folder
    ? EJSON.parse(readFileSync(join(folder, 'benchmark', file), 'utf8'), { relaxed: false })
    : undefined;
}
