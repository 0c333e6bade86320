import { join } from 'node:path';
import { install } from '@sinonjs/fake-timers';
import { serialize } from 'bson';
import { expect } from 'chai';
import { expectStored } from '../support/bytes';
import { ROOT } from '../support/doc-samples';
import { onBothEngines } from '../support/engines';
import { expectError } from '../support/errors';
import { useListener } from '../support/listener';

const RealDate = Date;
const AT = new Date('2024-03-05T09:30:00.000Z');

/** A copy of the library that loads now. The other specs keep theirs. */
function loadLibrary() {
  const isOurs = ([path]: [string, unknown]) => path.startsWith(join(ROOT, 'src/'));
  const forget = () => {
    const loaded = Object.entries(require.cache).filter(isOurs);
    for (const [path] of loaded) delete require.cache[path];
    return Object.fromEntries(loaded);
  };
  const shared = forget();
  try {
    return { ...require('bson-mapper'), ...require('bson-mapper/mongodb'), ...require('bson-mapper/query') };
  } finally {
    forget();
    Object.assign(require.cache, shared);
  }
}

const fake = () => install({ now: AT, toFake: ['Date', 'Intl'] });

/** What `run` gives under a clock that is gone afterwards. */
function underFake<T>(run: () => T) {
  const clock = fake();
  try {
    return run();
  } finally {
    clock.uninstall();
  }
}

for (const [when, load] of Object.entries({ after: loadLibrary, before: () => underFake(loadLibrary) })) {
  describe(`fake timers that were first installed ${when} the library loaded`, () => {
    const wire = useListener();
    let library, clock;
    before(() => void (library = load()));
    beforeEach(() => void (clock = fake()));
    afterEach(() => void clock.uninstall());

    /** The real class, that of this clock, and that of one which is gone. */
    function dateClasses() {
      clock.uninstall();
      const Gone = underFake(() => Date);
      clock = fake();
      expect(new Set([RealDate, Date, Gone]).size).to.equal(3);
      return [RealDate, Date, Gone];
    }

    const eventWith = (at) => library.defineType(class Event {}, { at });

    /** Each way to declare the field, with each kind of date in it. */
    function events(declare = (type): unknown => type) {
      const classes = dateClasses();
      return classes.flatMap((declared) =>
        classes.map((Made) => Object.assign(new (eventWith(declare(declared)))(), { at: new Made(+AT) })),
      );
    }

    onBothEngines('leave Date a date', ({ options }) => {
      it('in bytes and in JSON', () => {
        const { marshal, unmarshal, toPlain, fromPlain } = library;
        for (const event of events()) {
          expectStored(marshal(event, options()), { at: AT });
          expectStored(marshal({ at: event.at }, options()), { at: AT });
          expect(unmarshal(serialize({ at: AT }), event.constructor, options()).at).to.deep.equal(AT);
          const json = { at: AT.toISOString() };
          expect(toPlain(event, options())).to.deep.equal(json);
          expect(fromPlain(json, event.constructor, options()).at).to.deep.equal(AT);
        }
      });

      it('in filters and updates', async () => {
        for (const { at, constructor } of events()) {
          const collection = library.mapCollection(wire.native, constructor, options());
          await collection.updateOne({ at: { $lt: at } }, { $set: { at } });
          wire.expectSent(['updates', 0, 'q'], { at: { $lt: AT } });
          wire.expectSent(['updates', 0, 'u'], { $set: { at: AT } });
          await collection.findOne(library.mql`{ at: ${at} }`);
          wire.expectSent(['filter'], { at: AT });
        }
      });

      it("as the type of a field's codec", () => {
        const codec = { bsonType: 'string', encode: (at) => at.toISOString(), decode: (at) => new Date(at) };
        for (const event of events((type) => ({ type: [Date], codec: { ...codec, type } }))) {
          event.at = [event.at];
          expectStored(library.marshal(event, options()), { at: [AT.toISOString()] });
        }
      });

      it('once they are gone', () => {
        const Event = eventWith(Date);
        clock.uninstall();
        expectStored(library.marshal(Object.assign(new Event(), { at: AT }), options()), { at: AT });
      });
    });

    it('may give way to a plain subclass as the global Date', () => {
      globalThis.Date = class extends RealDate {} as DateConstructor;
      const event = Object.assign(new (eventWith(Date))(), { at: AT });
      expectStored(library.marshal(event), { at: AT });
    });

    it('leave Date built in', () => {
      for (const type of dateClasses())
        expectError(() => new library.TypeRegistry([{ type, encode: String }]), TypeError, {
          message: 'built in',
        });
    });

    it("do not make a date of a program's own subclass", () => {
      for (const Base of dateClasses()) {
        const Event = eventWith(class Birthday extends Base {});
        expectError(() => library.marshal(new Event()), library.SchemaError, { message: 'Birthday has no' });
      }
    });
  });
}
