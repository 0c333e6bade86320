import { BsonField, DecodeError, EncodeError, fromPatch, fromPlain, t, toPlain } from 'bson-mapper';
import { expect } from 'chai';
import { classWith, make } from '../support/box';
import { onBothEngines } from '../support/engines';
import { expectError } from '../support/errors';

class Fork {
  @BsonField(() => [Fork]) branches?: Fork[];
  @BsonField(t.any) data?: unknown;
  context?: unknown;
}

const doubled = (join: (part) => object) =>
  Array.from({ length: 45 }).reduce<any>((part) => join(part), join(undefined));
const instances = doubled((part) => make(Fork, { branches: part && [part, part] }));
const objects = doubled((part) => ({ branches: part && [part, part] }));

onBothEngines('a value that shares its parts', (engine) => {
  const options = engine.options();

  it('is refused where it would be endless as JSON', () => {
    for (const value of [instances, objects, [instances], make(Fork, { data: objects })])
      expectError(() => toPlain(value, options), EncodeError, { code: 'MAX_SIZE' });
    for (const body of [objects, { data: objects }]) {
      expectError(() => fromPlain(body, Fork, options), DecodeError, { code: 'MAX_SIZE' });
      expectError(() => fromPatch(body, Fork, options), DecodeError, { code: 'MAX_SIZE' });
    }
  });

  it('is refused if it is wide instead of deep', () => {
    const wide = [0, 0, 0, 0].reduce<any>((part) => Array.from({ length: 1000 }, () => part), 1);
    expectError(() => fromPlain({ v: wide }, classWith({ v: [[[[t.int32]]]] }), options), DecodeError, {
      code: 'MAX_SIZE',
    });
  });

  it('is converted if it is only large, whatever else its instances refer to', () => {
    const shared = make(Fork, { data: 'a', context: objects });
    const list = Array.from({ length: 12_000 }, () => make(Fork, { branches: [shared] }));
    expect(toPlain(list, { ...options, maxSize: 20_000 })).to.have.lengthOf(12_000);
  });
});
