import * as bson7 from 'bson';
import * as bson6 from 'bson6';
import { EncodeError, t } from 'bson-mapper';
import { expect } from 'chai';
import { boxOf } from '../support/box';
import { expectStored } from '../support/bytes';
import { onBothEngines } from '../support/engines';
import { expectError } from '../support/errors';

const ID = 'aabbccddeeff001122334455';

const valuesOf = (bson) => ({
  ObjectId: new bson.ObjectId(ID),
  Decimal128: new bson.Decimal128('1.50'),
  Int32: new bson.Int32(1),
  Double: new bson.Double(1),
  Long: bson.Long.fromInt(-1),
  Binary: new bson.Binary(Buffer.of(1), 128),
  UUID: new bson.UUID(`${ID}66778899`),
  BSONRegExp: new bson.BSONRegExp('a', 'x'),
  BSONSymbol: new bson.BSONSymbol('s'),
  Timestamp: new bson.Timestamp({ t: 1, i: 2 }),
  Code: new bson.Code('f', { a: 1 }),
  DBRef: new bson.DBRef('c', new bson.ObjectId(ID)),
  MinKey: new bson.MinKey(),
  MaxKey: new bson.MaxKey(),
});

onBothEngines('values from a second copy of bson', (engine) => {
  const [ours, theirs] = [valuesOf(bson7), valuesOf(bson6)];

  it('are written in untyped places', () => expectStored(engine.write(theirs), ours));

  for (const name of Object.keys(ours)) {
    it(`${name} is taken from either copy, and read as the class that was declared`, () => {
      for (const bson of [bson6, bson7]) {
        const box = boxOf(engine, bson[name]);
        for (const values of [ours, theirs]) expectStored(box.write(values[name]), { v: ours[name] });
        expect(box.read(ours[name]).constructor).to.equal(bson[name]);
        expectStored(box.write(box.read(ours[name])), { v: ours[name] });
      }
    });
  }

  it('gives each ObjectId its own bytes', () => {
    const ids = [ID, '0'.repeat(24)];
    const read = boxOf(engine, [bson6.ObjectId]).read(ids.map((id) => new bson7.ObjectId(id)));
    expect(read.map(String)).to.deep.equal(ids);
  });

  it('does not take parsed JSON with a _bsontype key for one', () => {
    const v = { _bsontype: 'ObjectId', id: 'twelve bytes' };
    expectStored(engine.write({ v }), { v: new Map(Object.entries(v)) });
    expectError(() => boxOf(engine, t.objectId).write(v), EncodeError, { code: 'TYPE_MISMATCH' });
  });
});
