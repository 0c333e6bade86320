import { Double, serialize } from 'bson';
import {
  BsonField,
  BsonType,
  DecodeError,
  EncodeError,
  type Decimal128,
  type ObjectId,
  SchemaError,
  type UUID,
  defineType,
  marshal,
  t,
  toPlain,
  unmarshal,
} from 'bson-mapper';
import { fromClassTransformer, toClassTransformer } from 'bson-mapper/class-transformer';
import { expect } from 'chai';
import {
  Exclude,
  Expose,
  Transform,
  Type,
  instanceToInstance,
  instanceToPlain,
  plainToInstance,
} from 'class-transformer';
import { decoratedPropertiesOf, decoratorsOf, excludesAll } from '../../src/class-transformer/store';
import { expectStored } from '../support/bytes';
import { expectError } from '../support/errors';
import { Disc, H, ID, Shape, TOKEN, decimal, make } from '../support/shop';

/** class-transformer has only legacy decorators, so they are applied as a compiler would apply them. */
function decorated<C extends Function>(type: C, properties: Record<string, Function[]>): C {
  for (const [property, decorators] of Object.entries(properties)) {
    for (const decorate of decorators.toReversed()) decorate(type.prototype, property);
  }
  return type;
}

const recorded = (type: unknown) => Reflect.metadata('design:type', type);

describe("class-transformer's private store", () => {
  it('still gives back what its public decorators record', () => {
    const Model = decorated(class {}, {
      a: [Expose({ name: 'x' })],
      b: [Exclude()],
      c: [Type(() => Date)],
      d: [Transform(String)],
    });
    Exclude()(Model);
    expect(decoratedPropertiesOf(Model)).to.have.members(['a', 'b', 'c', 'd']);
    expect([
      decoratorsOf(Model, 'a').expose,
      decoratorsOf(Model, 'b').exclude,
      excludesAll(Model),
    ]).to.deep.equal([{ name: 'x' }, {}, true]);
    expect(decoratorsOf(Model, 'c').type!.typeFunction!()).to.equal(Date);
    expect(
      decoratorsOf(Model, 'd')
        .transforms(0)
        .map(({ transformFn }) => transformFn),
    ).to.deep.equal([String]);
  });
});

describe('fromClassTransformer', () => {
  it('honours @Expose, @Exclude, @Type and @Transform, and stores undecorated properties', () => {
    class Address {
      city = '';
    }
    class User {
      name = '';
      cache = 'x';
      password = 'p';
      born?: Date;
      homes?: Address[];
      roles: string[] = [];
    }
    decorated(User, {
      name: [Expose({ name: 'user_name' })],
      cache: [Exclude()],
      password: [Exclude({ toPlainOnly: true })],
      born: [Type(() => Date), recorded(Date)],
      homes: [Type(() => Address)],
      roles: [
        Transform(({ value }) => value.join(), { toPlainOnly: true }),
        Transform(({ obj, key }) => obj[key].split(','), { toClassOnly: true }),
      ],
    });
    const stored = {
      user_name: 'a',
      password: 'q',
      born: new Date(0),
      homes: [{ city: 'Oslo' }],
      roles: 'r,w',
    };
    const user = unmarshal(serialize(stored), fromClassTransformer(User));
    expect(user).to.deep.equal(plainToInstance(User, stored));
    expect(user.homes![0]).to.be.instanceOf(Address);
    expectStored(marshal(user), stored);
    expect(toPlain(user)).to.not.have.any.keys('password', 'cache');
  });

  it('maps only exposed properties of an excluded class, inherited ones and getters too', () => {
    const Base = decorated(
      class {
        a = 1;
        secret = 2;
      },
      { a: [Expose()] },
    );
    class Derived extends Base {
      other = 3;
      get twice() {
        return this.a * 2;
      }
    }
    for (const type of [Base, decorated(Derived, { twice: [Expose()] })]) Exclude()(type);
    expectStored(marshal(new (fromClassTransformer(Derived))()), instanceToPlain(new Derived()));
  });

  it('makes a hierarchy of a discriminator', () => {
    class Pet {
      name = '';
    }
    class Cat extends Pet {
      lives = 9;
    }
    const discriminator = { property: '__type', subTypes: [{ value: Cat, name: 'cat' }] };
    const Home = decorated(
      class {
        pets: Pet[] = [];
      },
      { pets: [Type(() => Pet, { discriminator })] },
    );
    const stored = { pets: [{ __type: 'cat', name: 'a', lives: 7 }] };
    const home = unmarshal(serialize(stored), fromClassTransformer(Home));
    expect(home.pets[0]).to.be.instanceOf(Cat);
    expectStored(marshal(home), stored);
  });

  it('takes types and containers from design:type, and does without it', () => {
    class Address {
      city = '';
    }
    const model = (record: (type: unknown) => Function[]) =>
      fromClassTransformer(
        decorated(class {}, {
          name: [Expose(), ...record(String)],
          home: [Type(() => Address), ...record(Address)],
          others: [Type(() => Address), ...record(Array)],
        }),
      );
    const [Recorded, Bare] = [model((type) => [recorded(type)]), model(() => [])];
    const stored = { name: 'a', home: { city: 'Oslo' }, others: [{ city: 'Rome' }] };
    for (const Model of [Recorded, Bare]) {
      const read = unmarshal<any>(serialize(stored), Model);
      expect(read).to.deep.equal(plainToInstance(Model, stored));
      for (const address of [read.home, ...read.others]) expect(address).to.be.instanceOf(Address);
      expectStored(marshal(read), stored);
    }
    for (const wrong of [{ name: 1 }, { home: [] }, { others: { city: '' } }]) {
      expectError(() => unmarshal(serialize(wrong), Recorded), DecodeError, { path: Object.keys(wrong) });
      expectStored(marshal(unmarshal(serialize(wrong), Bare)), wrong);
    }
  });

  it('lets @BsonField win', () => {
    class Parcel {
      @BsonField(t.double, { name: 'w' }) weight = 4;
    }
    fromClassTransformer(decorated(Parcel, { weight: [Expose({ name: 'kg', groups: ['g'] })] }));
    expectStored(marshal(new Parcel()), { w: new Double(4) });
  });

  it('refuses a held class that is already in use, if one of its decorated properties would be lost', () => {
    const holding = (decorator: Function) => {
      class Held {
        @BsonField(t.int32) a = 1;
        b = 2;
      }
      marshal(new (decorated(Held, { b: [decorator] }))());
      return decorated(class {}, { held: [Type(() => Held)] });
    };
    expectError(() => fromClassTransformer(holding(Expose())), SchemaError, {
      message: /Held is already in use/,
    });
    fromClassTransformer(holding(Exclude()));
  });

  const UNHONOURED = {
    groups: Expose({ groups: ['admin'] }),
    since: Transform(String, { since: 2 }),
    toClassOnly: Exclude({ toClassOnly: true }),
    'chooses its class': Type((help) => help!.object.type),
  };
  for (const [cause, decorator] of Object.entries(UNHONOURED)) {
    it(`names what it cannot honour: ${cause}`, () => {
      const Model = decorated(
        class Model {
          a = 1;
        },
        { a: [decorator] },
      );
      expectError(() => fromClassTransformer(Model), SchemaError, {
        message: new RegExp(`Model\\.a.*${cause}`),
      });
    });
  }
});

describe('toClassTransformer', () => {
  class Part {
    id?: ObjectId;
    note?: string;
  }
  class Invoice {
    _id?: ObjectId;
    total?: Decimal128;
    serial?: bigint;
    token?: UUID;
    at?: Date;
    parts?: Map<string, Part>;
    labels?: Set<string>;
    shape?: Shape;
    secret?: string;
  }
  defineType(decorated(Part, { note: [Expose({ name: 'remark' })] }), { id: t.objectId, note: t.string });
  decorated(Invoice, { _id: [Expose({ name: 'id' })] });
  defineType(Invoice, {
    _id: t.objectId,
    total: t.decimal,
    serial: t.int64,
    token: t.uuid,
    at: t.date,
    parts: t.map(Part),
    labels: t.set(t.string),
    shape: Shape,
    secret: { type: t.string, hidden: true },
  });
  before(() => toClassTransformer(Invoice));

  const invoice = () =>
    make(Invoice, {
      _id: ID,
      total: decimal('1.50'),
      serial: 2n ** 60n,
      token: TOKEN,
      at: new Date(0),
      parts: new Map([['a', make(Part, { id: ID, note: 'n' })]]),
      labels: new Set(['x']),
      shape: new Disc(),
    });
  const json = {
    id: H,
    total: '1.50',
    serial: '1152921504606846976',
    token: `${TOKEN}`,
    at: '1970-01-01T00:00:00.000Z',
    parts: { a: { id: H, remark: 'n' } },
    labels: ['x'],
    shape: { kind: 'disc', radius: 1 },
  };

  it('makes every value survive instanceToPlain and plainToInstance', () => {
    expect(
      JSON.parse(JSON.stringify(instanceToPlain(make(Invoice, { ...invoice(), secret: 's' })))),
    ).to.deep.equal(json);
    expect(marshal(plainToInstance(Invoice, json))).to.deep.equal(marshal(invoice()));
  });

  it('keeps an ObjectId that is already one', () => {
    expect(String(plainToInstance(Part, { id: ID }).id)).to.equal(H);
    expect(String(instanceToInstance(make(Part, { id: ID })).id)).to.equal(H);
  });

  it('hides a hidden field that is also excluded toClassOnly, and still takes none in', () => {
    class Login {
      @BsonField(t.string, { hidden: true }) hash?: string;
    }
    toClassTransformer(decorated(Login, { hash: [Exclude({ toClassOnly: true })] }));
    expect(instanceToPlain(make(Login, { hash: 'h' }))).to.deep.equal({});
    expect(plainToInstance(Login, { hash: 'h' }).hash).to.equal(undefined);
  });

  it('gives the path of a wrong value, in both directions', () => {
    const parts = new Map([['a', Object.assign(new Part(), { id: 7 })]]);
    expectError(() => instanceToPlain(Object.assign(new Invoice(), { parts })), EncodeError, {
      path: ['parts', 'a', 'id'],
    });
    expectError(() => plainToInstance(Invoice, { parts: { a: { id: 'zz' } } }), DecodeError, {
      path: ['parts', 'a', 'id'],
    });
  });

  it('says the path once, when a key on it holds a colon', () => {
    const Inner = defineType(class {}, { counts: t.map(t.int64) });
    const Outer = toClassTransformer(defineType(class {}, { inner: Inner }));
    expectError(() => plainToInstance(Outer, { inner: { counts: { 'a: b': true } } }), DecodeError, {
      message: /^Cannot read inner\.counts\["a: b"\]: expected /,
    });
  });

  it('converts and hides the fields of a subclass, where a @Type names only the base', () => {
    @BsonType({ discriminatorKey: 'kind' })
    class Payment {}
    @BsonType({ discriminator: 'card' })
    class Card extends Payment {
      @BsonField(t.string, { hidden: true }) digits?: string;
      @BsonField(t.objectId) bank?: ObjectId;
    }
    class Sale {
      @BsonField(Payment) first?: Payment;
      @BsonField([Payment]) others?: Payment[];
    }
    toClassTransformer(decorated(Sale, { first: [Type(() => Payment)], others: [Type(() => Payment)] }));
    const card = make(Card, { digits: '4111', bank: ID });
    const shown = { kind: 'card', bank: H };
    const body = { first: shown, others: [shown] };
    expect(instanceToPlain(make(Sale, { first: card, others: [card] }))).to.deep.equal(body);
    const stored = { kind: 'card', bank: ID };
    expectStored(marshal(plainToInstance(Sale, body)), { first: stored, others: [stored] });
  });

  it('converts and hides the fields of a class in an untyped place, and of a subclass that is loaded later', () => {
    @BsonType({ discriminatorKey: 'kind' })
    class Event {}
    class Log {
      @BsonField(t.any) actor?: unknown;
      @BsonField(Event) event?: Event;
    }
    toClassTransformer(Log);
    class Actor {
      @BsonField(t.string, { hidden: true }) password = 'p';
      @BsonField(t.objectId) id = ID;
    }
    @BsonType({ discriminator: 'login' })
    class Login extends Event {
      @BsonField(t.string, { hidden: true }) token = 't';
    }
    expect(instanceToPlain(make(Log, { actor: new Actor(), event: new Login() }))).to.deep.equal({
      actor: { id: H },
      event: { kind: 'login' },
    });
  });

  it('converts and hides the fields of a plain object that stands for an instance', () => {
    class Login {
      @BsonField(t.objectId) id?: ObjectId;
      @BsonField(t.string, { hidden: true }) hash?: string;
    }
    class Account {
      @BsonField(Login) login: Login = { id: ID, hash: 'h' };
    }
    expect(instanceToPlain(new (toClassTransformer(Account))())).to.deep.equal({ login: { id: H } });
  });

  it('leaves instanceToInstance a deep copy', () => {
    class Item {
      @BsonField(t.int64, { hidden: true }) cost = 0n;
    }
    class Basket {
      @BsonField(t.map([Item])) items?: Map<string, Item[]>;
      @BsonField(Shape) shape?: Disc;
      @BsonField(t.set(t.date)) days?: Set<Date>;
      @BsonField(Buffer) bytes?: Buffer;
      @BsonField(t.any) extra?: { item: Item };
    }
    const basket = () =>
      make(Basket, {
        items: new Map([['a', [make(Item, { cost: 1n })]]]),
        shape: new Disc(),
        days: new Set([new Date(0)]),
        bytes: Buffer.of(1),
        extra: { item: make(Item, { cost: 2n }) },
      });
    toClassTransformer(Basket);
    const original = basket();
    const copy = instanceToInstance(original);
    expect(marshal(copy)).to.deep.equal(marshal(basket()));

    copy.items!.get('a')![0].cost++;
    copy.shape!.radius++;
    for (const day of copy.days!) day.setTime(1);
    copy.bytes![0]++;
    copy.extra!.item.cost++;
    expect(marshal(original)).to.deep.equal(marshal(basket()));
  });

  it('ends a copy at a reference back to a holder', () => {
    class Link {
      @BsonField(t.any) next?: Link;
    }
    toClassTransformer(Link);
    const first = new Link();
    first.next = make(Link, { next: first });
    expect(instanceToInstance(first).next!.next).to.equal(first);
  });
});
