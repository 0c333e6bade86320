import { DecodeError, t } from 'bson-mapper';
import { expect } from 'chai';
import { boxOf } from '../support/box';
import { onBothEngines } from '../support/engines';
import { expectError } from '../support/errors';
import { H, ID, TOKEN } from '../support/shop';

onBothEngines('an id that is stored as a string', (engine) => {
  for (const [name, text, value] of [
    ['objectId', H, ID],
    ['uuid', TOKEN.toHexString(), TOKEN],
  ] as const) {
    it(`is refused by t.${name}String, with a union that reads it`, () => {
      expectError(() => boxOf(engine, t[`${name}String`]).read(text), DecodeError, {
        code: 'TYPE_MISMATCH',
        path: ['v'],
        message: `"${text}", which is stored as a string; declare t.string, or t.union(t.string, t.${name})`,
      });
      const both = boxOf(engine, t.union(t.string, t[name]));
      expect(both.read(text)).to.equal(text);
      expect(value.equals(both.read(value))).to.equal(true);
    });
  }
});
