import type { Document } from 'bson';
import type { Shape } from '../model/shape';

export interface Workload {
  name: string;
  /** What the documents are, for the report's legend. */
  description: string;
  shape: Shape;
  /** The source of every input and every expected result. Contenders cycle over them. */
  documents: readonly Document[];
}
