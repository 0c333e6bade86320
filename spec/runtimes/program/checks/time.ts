import { serialize } from 'bson';
import { DatetimeMS, defineType, t } from 'bson-mapper';
import { check, documentOf, fails, hex, same } from '../harness.ts';

const timeZone = 'Europe/Paris';
const at = new Date('2024-06-30T22:00:00Z');

check('Temporal fields', ({ read, write }) => {
  const Times = defineType(class {}, {
    instant: t.instant,
    zoned: t.zonedDateTime,
    wall: t.plainDateTime,
    day: t.plainDate,
  });
  const stored = serialize({ instant: at, zoned: at, wall: at, day: at });
  const times = read(stored, Times, { timeZone });
  same(Object.values(times).map(String), [
    '2024-06-30T22:00:00Z',
    '2024-07-01T00:00:00+02:00[Europe/Paris]',
    '2024-07-01T00:00:00',
    '2024-07-01',
  ]);
  same(hex(write(times, { timeZone })), hex(stored));

  const Declared = defineType(class {}, { day: times.day.constructor });
  same(read(stored, Declared, { timeZone }).day, times.day);

  times.wall = times.wall.with({ month: 3, day: 31, hour: 2, minute: 30 });
  fails(() => write(times, { timeZone }), { code: 'INVALID_VALUE', path: ['wall'] });
});

check("tzAware, with the runtime's own Temporal where it has one", ({ read }) => {
  const zoned = read(serialize({ at }), undefined, { tzAware: true, timeZone: '+05:30' }).at;
  same(String(zoned), '2024-07-01T03:30:00+05:30[+05:30]');
  const { Temporal } = globalThis as any;
  if (Temporal) same(zoned instanceof Temporal.ZonedDateTime, true);
});

check('datetimes beyond the range of Date', ({ read, write }) => {
  const stored = documentOf('09 6100 ffffffffffffff7f');
  fails(() => read(stored), { code: 'OUT_OF_RANGE', path: ['a'] });
  const document = read(stored, undefined, { datetimeConversion: 'datetime_auto' });
  same(document, { a: new DatetimeMS(2n ** 63n - 1n) });
  same(hex(write(document)), hex(stored));
});
