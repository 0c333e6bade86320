import {
  type DatetimeConversion,
  DatetimeMS,
  MAX_DATE_MS,
  clampToDate,
  millisecondsOf,
} from '../values/datetime.js';
import { isDate } from '../values/recognise.js';
import { ElementType } from '../wire/element-type.js';
import { Fault } from '../wire/fault.js';
import type { Codec, Planner, ScalarShape } from './codec.js';
import { wrongType, wrongValue } from './mismatch.js';
import { scalar } from './scalar.js';

/** A form that a datetime takes in code. All have the range of `Date`. */
export interface TimeForm<T> {
  readonly kind: ScalarShape;
  readonly expected: string;
  accepts(value: unknown): boolean;
  toMilliseconds(value: T): number;
  fromMilliseconds(milliseconds: number, wasClamped: boolean): T;
}

export const datetimeMSCodec: Codec<DatetimeMS> = scalar<DatetimeMS>({
  kind: 'datetime',
  expected: 'a DatetimeMS',
  type: ElementType.Datetime,
  accepts: (value) => value instanceof DatetimeMS,
  write: (writer, value) => writer.int64(value.milliseconds),
  read: (reader) => new DatetimeMS(reader.int64()),
});

export function timeCodec<T>(form: TimeForm<T>, conversion: DatetimeConversion): Codec<T | DatetimeMS> {
  const { kind, expected, accepts, toMilliseconds, fromMilliseconds } = form;
  return {
    shape: { kind },
    expected,
    storedTypes: [ElementType.Datetime],
    accepts: (value) => accepts(value) || value instanceof DatetimeMS,
    write(writer, value) {
      if (accepts(value)) writer.int64FromNumber(toMilliseconds(value as T));
      else if (value instanceof DatetimeMS) writer.int64(value.milliseconds);
      else throw wrongValue(expected, value);
      return ElementType.Datetime;
    },
    read(reader, type) {
      if (type !== ElementType.Datetime) throw wrongType(expected, reader, type);
      const milliseconds = reader.int64AsNumber();
      if (Math.abs(milliseconds) <= MAX_DATE_MS) return fromMilliseconds(milliseconds, false);
      if (conversion === 'datetime_clamp') return fromMilliseconds(clampToDate(milliseconds), true);
      const exact = new DatetimeMS(reader.view.getBigInt64(reader.pos - 8, true));
      if (conversion === 'datetime_auto') return exact;
      throw new Fault(
        'OUT_OF_RANGE',
        `expected ${expected}, found a datetime of ${exact} ms, which is out of its range; ` +
          "set datetimeConversion to 'datetime_auto' or 'datetime_clamp'",
      );
    },
  };
}

const DATE_FORM: TimeForm<Date> = {
  kind: 'date',
  expected: 'a Date',
  accepts: isDate,
  toMilliseconds: millisecondsOf,
  fromMilliseconds: (milliseconds) => new Date(milliseconds),
};

export function dateCodec({ options }: Planner): Codec {
  return timeCodec(DATE_FORM, options.datetimeConversion);
}
