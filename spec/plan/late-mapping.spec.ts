import { EncodeError, SchemaError, defineType, t } from 'bson-mapper';
import { expectStored } from '../support/bytes';
import { onBothEngines } from '../support/engines';
import { expectError } from '../support/errors';

onBothEngines('a class that cannot be written', ({ write }) => {
  it('can be once it is mapped', () => {
    class Point {
      x = 1;
    }
    expectError(() => write(new Point()), EncodeError, { code: 'UNSUPPORTED_TYPE' });
    defineType(Point, { x: t.int32 });
    expectStored(write(new Point()), { x: 1 });
  });

  it('includes one whose inline map has no setter', () => {
    class Bag {
      get rest() {
        return new Map<string, number>();
      }
    }
    defineType(Bag, { rest: { type: t.map(t.int32), inline: true } });
    expectError(() => write(new Bag()), SchemaError, { message: 'Bag.rest: an inline map needs a setter' });
  });
});
