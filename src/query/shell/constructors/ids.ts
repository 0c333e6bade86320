import { ObjectId, UUID } from 'bson';
import { UINT32 } from '../../../values/numbers.js';
import { bsonTagOf, isDate, isUuid } from '../../../values/recognise.js';
import { type UuidRepresentation, uuidToBinary } from '../../../values/uuid.js';
import { wrapped } from '../extended-json.js';
import { type Constructor, type Constructors, base64Bytes, integer, text, wrong } from './arguments.js';

function objectId(value: unknown = new ObjectId()): unknown {
  return bsonTagOf(value) === 'ObjectId' ? value : wrapped('$oid', text(value));
}

function fromSeconds(seconds: unknown): ObjectId {
  return ObjectId.createFromTime(Number(integer(seconds, UINT32)));
}

function fromDate(date: unknown): ObjectId {
  if (!isDate(date)) throw wrong('a date', date);
  return fromSeconds(Math.floor(date.getTime() / 1000));
}

function uuid(representation: UuidRepresentation): Constructor {
  return {
    arity: [0, 1],
    isFreshWhenEmpty: true,
    make(value = new UUID()) {
      const hex = (isUuid(value) ? value.toHexString() : text(value)).replaceAll(/[{}-]/g, '');
      if (!/^[\da-f]{32}$/i.test(hex)) throw wrong('a UUID of 32 hex digits', value);
      return uuidToBinary(new UUID(hex), representation);
    },
  };
}

export const IDS: Constructors = {
  'ObjectId ObjectID': { arity: [0, 1], isFreshWhenEmpty: true, make: objectId },
  'ObjectId.createFromHexString': { arity: [1, 1], make: objectId },
  'ObjectId.createFromBase64': { arity: [1, 1], make: (base64) => new ObjectId(base64Bytes(base64)) },
  'ObjectId.createFromTime': { arity: [1, 1], make: fromSeconds },
  'ObjectId.fromDate': { arity: [1, 1], make: fromDate },
  UUID: uuid('standard'),
  'LegacyJavaUUID JUUID': uuid('javaLegacy'),
  'LegacyCSharpUUID CSUUID NUUID': uuid('csharpLegacy'),
  'LegacyPythonUUID PYUUID LUUID': uuid('pythonLegacy'),
};
