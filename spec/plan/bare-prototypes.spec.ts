import { TypeRegistry } from 'bson-mapper';
import { expectStored } from '../support/bytes';
import { onBothEngines } from '../support/engines';

// Libraries older than `class` often assign a whole prototype, which then has no `constructor`.

onBothEngines('a prototype that does not name its class', ({ write }) => {
  it('finds its encoder in an untyped place', () => {
    const Old: any = function () {};
    Old.prototype = { text: () => 'old' };
    const typeRegistry = new TypeRegistry([{ type: Old, encode: (value: any) => value.text() }]);
    expectStored(write({ v: [new Old()] }, { typeRegistry }), { v: ['old'] });
  });

  it('has its hooks run in an untyped place', () => {
    for (const hook of ['toBSON', 'getBSON'])
      expectStored(write({ v: Object.create({ [hook]: () => 1 }) }), { v: 1 });
  });
});
