import { BsonMapperError, EncodeError, RawValue, marshal, t, unmarshal } from 'bson-mapper';
import { expect } from 'chai';
import fc from 'fast-check';
import { documentOf, fromHex, hex } from '../support/bytes';
import { expectError } from '../support/errors';
import {
  ANY_SCALAR,
  type Description,
  PYTHON_RANGE,
  amount,
  build,
  describeValue,
  documentsOf,
  hexDigits,
  holding,
  int64,
  kind,
  optionsOf,
} from './descriptions';
import { askPymongo, seeded } from './peers';

const REFUSED = 'refused';

function orRefused(run: () => unknown) {
  try {
    return run();
  } catch (error) {
    if (error instanceof BsonMapperError) return REFUSED;
    throw error;
  }
}

const theirBytes = (documents: Description[], options = {}) =>
  askPymongo(documents.map((write) => ({ write, options }))).map(({ bytes }) => bytes ?? REFUSED);

const theirValues = (stored: string[], options = {}) =>
  askPymongo(stored.map((read) => ({ read, options }))).map(({ value }) => value ?? REFUSED);

function expectOnBothEngines<T>(
  inputs: T[],
  expected: unknown[],
  options: object,
  run: (input: T, options: object) => unknown,
) {
  for (const compile of [true, false]) {
    inputs.forEach((input, index) => {
      const actual = orRefused(() => run(input, { ...optionsOf(options), compile }));
      expect(actual, JSON.stringify(input)).to.deep.equal(expected[index]);
    });
  }
}

/** Both write the same bytes, or both refuse. Returns those bytes. */
function writeAlike(documents: Description[], options = {}) {
  const stored = theirBytes(documents, options);
  expectOnBothEngines(documents, stored, options, (document, ours) => hex(marshal(build(document), ours)));
  return stored;
}

/** Both read the same values, or both refuse. Returns those values. */
function readAlike(stored: string[], options = {}) {
  const values = theirValues(stored, options);
  expectOnBothEngines(stored, values, options, (bytes, ours) =>
    describeValue(unmarshal(fromHex(bytes), ours)),
  );
  return values;
}

/** Each reads what the other wrote, and what we read is written back as it came. */
function exchange(documents: Description[], options = {}) {
  const stored = writeAlike(documents, options);
  expect(stored).not.to.include(REFUSED);
  expect(readAlike(stored, options)).not.to.include(REFUSED);
  expectOnBothEngines(stored, stored, options, (bytes, ours) =>
    hex(marshal(unmarshal(fromHex(bytes), ours), ours)),
  );
  return stored;
}

describe('pymongo', () => {
  for (const documentClass of ['Object', 'Map', 'RawDocument']) {
    it(`exchanges values of every type with documentClass ${documentClass}`, () => {
      exchange(seeded(documentsOf(ANY_SCALAR), 200), { documentClass });
    });
  }

  it('writes raw documents verbatim at any depth', () => {
    const duplicates = hex(documentOf('10 6100 01000000', '10 6100 02000000'));
    const raws = [duplicates, ...theirBytes(seeded(documentsOf(ANY_SCALAR), 10))];
    expect(writeAlike(seeded(documentsOf(kind('raw', fc.constantFrom(...raws)))))).not.to.include(REFUSED);
  });

  it("moves the root's _id to the front, which we do not", () => {
    const [a, id] = [
      ['a', ['same', 1]],
      ['_id', ['same', 2]],
    ];
    const [stored] = theirBytes([['document', [a, id]]]);
    expect(stored)
      .to.equal(hex(marshal({ _id: 2, a: 1 })))
      .and.not.equal(hex(marshal({ a: 1, _id: 2 })));
  });

  describe('UUIDs', () => {
    const ORDERS = ['standard', 'pythonLegacy', 'javaLegacy', 'csharpLegacy'];
    const documents = seeded(documentsOf(kind('uuid', fc.uuid())));
    const binaries = seeded(documentsOf(kind('binary', fc.constantFrom(3, 4), hexDigits(16))));

    for (const uuidRepresentation of ORDERS) {
      it(`exchanges them as ${uuidRepresentation}`, () => {
        exchange(documents, { uuidRepresentation });
      });

      it(`stores t.uuidString as ${uuidRepresentation}`, () => {
        const [texts, options] = [seeded(fc.uuid()), { uuidRepresentation }];
        const stored = theirBytes(
          texts.map((text) => holding(['uuid', text])),
          options,
        );
        const type = t.record(t.uuidString);
        expectOnBothEngines(texts, stored, options, (v, ours) => hex(RawValue.from({ v }, type, ours).bytes));
        expectOnBothEngines(stored, texts, options, (bytes, ours) => unmarshal(fromHex(bytes), type, ours).v);
      });
    }

    for (const uuidRepresentation of [...ORDERS, 'unspecified']) {
      it(`treats explicit binaries of both subtypes alike as ${uuidRepresentation}`, () => {
        exchange(binaries, { uuidRepresentation });
      });
    }

    it('refuses to write one as unspecified', () => {
      expect(new Set(writeAlike(documents, { uuidRepresentation: 'unspecified' }))).to.deep.equal(
        new Set([REFUSED]),
      );
    });

    it('converts explicitly to the same Binary', () => {
      exchange(seeded(documentsOf(kind('explicitUuid', fc.uuid(), fc.constantFrom(...ORDERS)))));
    });
  });

  describe('datetimes', () => {
    const ZONES = ['UTC', 'Europe/Paris', 'America/New_York', 'Asia/Kolkata', 'Australia/Lord_Howe'];
    // Years on which every edition of the time zone database agrees.
    const recent = fc.integer({ min: Date.UTC(1990, 0), max: Date.UTC(2024, 0) });
    const beyondDate = int64.filter((value) => Math.abs(Number(value)) > 8.64e15);
    const storedAt = (milliseconds: (number | bigint)[]) =>
      writeAlike(milliseconds.map((value) => holding(['datetimeMS', String(value)])));

    for (const datetimeConversion of ['datetime', 'datetime_clamp', 'datetime_auto', 'datetime_ms']) {
      it(`exchanges those that both can hold under ${datetimeConversion}`, () => {
        const edges = [PYTHON_RANGE.min, -1, 0, PYTHON_RANGE.max].map((value) => holding(['date', value]));
        const documents = [...edges, ...seeded(documentsOf(kind('date', fc.integer(PYTHON_RANGE))))];
        exchange(documents, { datetimeConversion });
        exchange(documents, { datetimeConversion, tzAware: true });
      });
    }

    for (const datetimeConversion of ['datetime_auto', 'datetime_ms']) {
      it(`exchanges those that neither can hold under ${datetimeConversion}`, () => {
        exchange(seeded(documentsOf(kind('datetimeMS', beyondDate.map(String)))), { datetimeConversion });
      });
    }

    it('refuses those under datetime', () => {
      expect(new Set(readAlike(storedAt(seeded(beyondDate))))).to.deep.equal(new Set([REFUSED]));
    });

    it('clamps those, each to its own range', () => {
      const [stored, options] = [
        storedAt([-(2n ** 63n), 2n ** 63n - 1n]),
        { datetimeConversion: 'datetime_clamp' },
      ];
      const dates = (...limits: number[]) => limits.map((limit) => holding(['date', limit]));
      expect(theirValues(stored, options)).to.deep.equal(dates(PYTHON_RANGE.min, PYTHON_RANGE.max));
      expectOnBothEngines(stored, dates(-8.64e15, 8.64e15), options, (bytes, ours) =>
        describeValue(unmarshal(fromHex(bytes), ours)),
      );
    });

    for (const timeZone of ZONES) {
      it(`reads the same wall clock and offset in ${timeZone}`, () => {
        exchange(seeded(documentsOf(kind('date', recent)), 30), { tzAware: true, timeZone });
      });

      it(`stores a wall-clock time in ${timeZone} as the same instant`, () => {
        // No zone here skips an hour after 04:00. The fixed times are one before 1970, and three repeated ones.
        const times = seeded(recent)
          .map((value) => new Date(value))
          .filter((date) => date.getUTCHours() >= 4)
          .map((date) => date.toISOString().replace('Z', '987'));
        times.push('1969-12-31T23:59:59.999999', '2021-10-31T02:30', '2021-11-07T01:30', '2021-04-04T01:45');
        const documents = times.map((time) => holding(['wallClock', time, timeZone]));
        expectOnBothEngines(documents, theirBytes(documents), { timeZone }, (document, ours) =>
          hex(marshal(build(document), ours)),
        );
      });
    }

    it('stores a time in a gap, which we refuse', () => {
      const document = holding(['wallClock', '2021-03-28T02:30', 'Europe/Paris']);
      expect(theirBytes([document])).to.deep.equal(storedAt([Date.parse('2021-03-28T01:30Z')]));
      expectError(() => marshal(build(document), { timeZone: 'Europe/Paris' }), EncodeError, {
        code: 'INVALID_VALUE',
      });
    });
  });

  describe('text that is not UTF-8', () => {
    // Bytes from each side of every boundary in UTF-8's table of well-formed sequences.
    const byte = fc.constantFrom(
      ...fromHex('61 7f 80 8f 90 9f a0 bf c0 c1 c2 df e0 e1 ec ed ee ef f0 f1 f3 f4 f5 ff'),
    );
    const texts = [
      '61e282ff62',
      'eda080',
      'efbbbf61',
      'f09f9880',
      ...seeded(fc.array(byte, { minLength: 1, maxLength: 8 }), 300).map((bytes) => hex(Buffer.from(bytes))),
    ];
    const sized = (text: string) => `${hex(Uint8Array.of(text.length / 2 + 1, 0, 0, 0))} ${text} 00`;
    const places = {
      keys: (text: string) => `0a ${text} 00`,
      'nested keys': (text: string) => `03 7600 ${hex(documentOf(`0a ${text} 00`))}`,
      strings: (text: string) => `02 7600 ${sized(text)}`,
      code: (text: string) => `0d 7600 ${sized(text)}`,
      symbols: (text: string) => `0e 7600 ${sized(text)}`,
      patterns: (text: string) => `0b 7600 ${text} 00 00`,
    };

    for (const unicodeDecodeErrorHandler of [
      'strict',
      'replace',
      'ignore',
      'backslashreplace',
      'surrogateescape',
    ]) {
      for (const [name, place] of Object.entries(places)) {
        it(`is read alike in ${name} under ${unicodeDecodeErrorHandler}`, () => {
          // As a RegExp, an empty pattern would show as (?:).
          const stored = texts.map((text) =>
            hex(documentOf(place(name === 'patterns' ? `78${text}` : text))),
          );
          const values = readAlike(stored, { unicodeDecodeErrorHandler });
          expect(values.includes(REFUSED)).to.equal(unicodeDecodeErrorHandler === 'strict');
        });
      }
    }
  });

  describe('a type registry', () => {
    it('runs a codec at any depth', () => {
      exchange(seeded(documentsOf(kind('money', amount))), { typeRegistry: true });
    });

    it("hands the fallback encoder's result to a codec", () => {
      exchange(seeded(documentsOf(kind('tip', amount))), { typeRegistry: true });
    });

    it('is needed for a class of your own', () => {
      expect(writeAlike([holding(['money', '1.50']), holding(['tip', '1.50'])])).to.deep.equal([
        REFUSED,
        REFUSED,
      ]);
    });
  });

  describe('vectors', () => {
    // JSON would lose the sign of a zero.
    const float = fc.float({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0);
    const bits = fc.tuple(fc.array(fc.nat(255)), fc.nat(255), fc.nat(7));
    const FORMATS = {
      float32: [Float32Array, fc.array(float).map((items) => [items, 0])],
      int8: [Int8Array, fc.array(fc.integer({ min: -128, max: 127 })).map((items) => [items, 0])],
      packedBit: [
        Uint8Array,
        bits.map(([items, last, padding]) => [[...items, (last >> padding) << padding], padding]),
      ],
    } as const;

    for (const [format, [TypedArray, arbitrary]] of Object.entries(FORMATS)) {
      it(`exchanges ${format}`, () => {
        const vectors = seeded<any>(arbitrary);
        const documents = vectors.map((vector) => holding(['vector', format, ...vector]));
        const [stored, type] = [theirBytes(documents), t.record(t.vector(format as 'int8'))];
        expectOnBothEngines(vectors, stored, {}, ([items, padding], ours) =>
          hex(RawValue.from({ v: Object.assign(new TypedArray(items), { padding }) }, type, ours).bytes),
        );
        expectOnBothEngines(stored, vectors, {}, (bytes, ours) => {
          const vector: any = unmarshal(fromHex(bytes), type, ours).v;
          return [[...vector], vector.padding ?? 0];
        });
        expect(theirValues(stored)).to.deep.equal(documents);
      });
    }
  });
});
