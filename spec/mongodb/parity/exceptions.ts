import type { MongoClientOptions } from 'mongodb';
import type { Outcome, Outcomes } from './outcome';

/** Where the mapped side differs on purpose. It is then held to another outcome of the bare driver. */
interface Exception {
  rows: RegExp;
  when(fault: string, options: MongoClientOptions): boolean;
  /** `byDefault` is what the driver does under the same fault when it has no BSON options. */
  expected(row: string, byDefault: Outcomes): Outcome;
}

const asWithoutTheOption: Exception['expected'] = (row, byDefault) => byDefault[row];

const asItsIterator: Exception['expected'] = (row, byDefault) =>
  byDefault[row.replace(/stream$/, 'Symbol.asyncIterator')];

export const EXCEPTIONS: Exception[] = [
  // The driver's change stream resumes, but its Node stream does not.
  {
    rows: /^MappedChangeStream stream$/,
    when: (fault) => /step-down in getMore|dropped connection in getMore|lost cursor|killed/.test(fault),
    expected: asItsIterator,
  },
  // The driver's Node stream ends quietly, as if it had given all the rows.
  { rows: /Cursor stream$/, when: (fault) => fault.includes('killed'), expected: asItsIterator },
  // The driver gives bytes for documents, counts 0, and loses the codes of errors.
  { rows: /./, when: (_, { raw }) => raw === true, expected: asWithoutTheOption },
  // The class says what its fields hold.
  { rows: /./, when: (_, { fieldsAsRaw }) => fieldsAsRaw !== undefined, expected: asWithoutTheOption },
  // The driver does not know a code that is an Int32, and so does not retry a read.
  {
    rows: /^MappedCollection distinct/,
    when: (_, { promoteValues }) => promoteValues === false,
    expected: asWithoutTheOption,
  },
];
