import {
  type FieldOptions,
  RawDocument,
  RawValue,
  SET_ZERO,
  type TypeCodec,
  defineType,
  marshal,
  t,
  unmarshal,
} from 'bson-mapper';

// Each class here has a type of the same name in go/models.go. Initialisers are Go's zero values.

/** Without the compiler's check of each property, so that a class need only list those with an initialiser. */
const store: (type: Function, fields: object) => void = defineType as any;

const withOption = (options: FieldOptions, types: object) =>
  Object.fromEntries(Object.entries(types).map(([name, type]) => [name, { type, ...options }]));

export class Address {
  city = '';
  floor = 0;
}
store(Address, { city: t.string, floor: t.int32 });

export class Loose {}
store(Loose, { text: t.string, blob: t.bytes, id: t.objectId, when: t.date, any: t.any });

export class Cents {
  count = 0;
}

export const centsCodec: TypeCodec<Cents, bigint> = {
  type: Cents,
  bsonType: 'long',
  encode: ({ count }) => BigInt(count),
  decode: (count) => Object.assign(new Cents(), { count: Number(count) }),
};

export class Account {}
store(Account, {
  id: { type: t.objectId, name: '_id' },
  displayName: t.string,
  active: t.boolean,
  visits: t.int64,
  ratio: t.double,
  price: t.decimal,
  created: t.date,
  avatar: t.bytes,
  tags: [t.string],
  grid: [t.nullable([t.int32])],
  scores: t.map(t.int32),
  home: Address,
  balance: Cents,
});

export class Span {
  from = 0;
  to = 0;

  isZero() {
    return this.from === this.to;
  }
}
store(Span, { from: t.int32, to: t.int32 });

export class Boxed {
  content: unknown = null;
}
store(Boxed, { content: t.any });

export class Sparse {
  text = '';
  flag = false;
  count = 0;
  big = 0n;
  ratio = 0;
  blob = null;
  tags = null;
  scores = null;
  home = new Address();
  span = new Span();
  extra = null;
  boxed = new Boxed();
}
store(
  Sparse,
  withOption(
    { omitEmpty: true },
    {
      text: t.string,
      flag: t.boolean,
      count: t.int32,
      big: t.int64,
      ratio: t.double,
      blob: t.bytes,
      tags: [t.string],
      scores: t.record(t.int32),
      home: Address,
      span: Span,
      extra: t.any,
      boxed: Boxed,
    },
  ),
);

export class Counter {
  hits = 0n;
  rank = 0;
}
store(Counter, { hits: t.int64, rank: t.int32 });

export class Numbers {
  small = 0n;
  nested = new Counter();
  cut = 0;
  exact = 0;
  ratio = 0;
}
store(Numbers, {
  small: { type: t.int64, minSize: true },
  nested: { type: Counter, minSize: true, truncate: true },
  cut: { type: t.int32, truncate: true },
  exact: t.int32,
  ratio: t.double,
});

export class Spliced {
  rest = null;
  name = '';
  home = null;
  last = false;
}
store(Spliced, {
  rest: { type: t.record(t.string), inline: true },
  name: t.string,
  home: { type: Address, inline: true },
  last: t.boolean,
});

export class Clash {
  city = '';
  home = new Address();
}
store(Clash, { city: t.string, home: { type: Address, inline: true } });

export class Celsius {
  degrees = 0;

  getBSON() {
    if (this.degrees < -273) throw new Error('below absolute zero');
    return this.degrees === -273 ? null : `${this.degrees}C`;
  }

  setBSON(raw: RawValue) {
    const text = raw.unmarshal(t.string) ?? '-273C';
    if (text === 'unknown') return SET_ZERO;
    this.degrees = Number.parseInt(text);
    if (Number.isNaN(this.degrees)) throw new Error('not a temperature');
  }
}
store(Celsius, { degrees: t.int32 });

export class Kelvin {
  degrees = 0;

  getBSON() {
    return Object.assign(new Celsius(), { degrees: this.degrees - 273 });
  }

  setBSON(raw: RawValue) {
    this.degrees = raw.unmarshal(Celsius).degrees + 273;
  }
}

export class Weather {
  now = null;
  core = new Kelvin();
  hours = null;
  cities = null;
  low = new Celsius();
}
store(Weather, {
  now: Celsius,
  core: Kelvin,
  hours: [t.nullable(Celsius)],
  cities: t.map(t.nullable(Celsius)),
  low: { type: Celsius, omitEmpty: true },
});

export class Envelope {
  text = '';

  getBSON() {
    return { v: 2, body: this.text };
  }

  setBSON(raw: RawValue) {
    this.text = raw.unmarshal(RawDocument).get('body')!.unmarshal(t.string);
  }
}

export class Version {
  major = 0;
  minor = 0;

  marshalBSONValue() {
    return RawValue.from(`${this.major}.${this.minor}`);
  }

  unmarshalBSONValue(raw: RawValue) {
    [this.major, this.minor] = raw.unmarshal(t.string).split('.').map(Number);
  }
}

export class Point {
  x = 0;
  y = 0;

  marshalBSON() {
    return marshal({ at: [this.x, this.y] });
  }

  unmarshalBSON(bytes: Uint8Array) {
    [this.x, this.y] = unmarshal<{ at: number[] }>(bytes).at;
  }
}

export class Release {}
store(Release, { version: Version, older: [Version], origin: Point, places: t.record(Point) });

export class DocumentFirst {
  by = '';

  getBSON() {
    return 'getter';
  }

  marshalBSON() {
    return marshal({ by: 'document' });
  }

  setBSON() {
    this.by = 'setter';
  }

  unmarshalBSON() {
    this.by = 'document';
  }
}

export class ValueFirst extends DocumentFirst {
  marshalBSONValue() {
    return RawValue.from('value');
  }

  unmarshalBSONValue() {
    this.by = 'value';
  }
}

export class Ranks {
  two = new DocumentFirst();
  three = new ValueFirst();
}
store(Ranks, { two: DocumentFirst, three: ValueFirst });

export class Verbatim {}
store(Verbatim, { value: t.raw, document: RawDocument });

export class Vectors {}
store(Vectors, { floats: t.vector('float32'), bytes: t.vector('int8'), bits: t.vector('packedBit') });
