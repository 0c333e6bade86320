import { serialize } from 'bson';
import { BsonField, BsonType, defineType, schemaOf, t } from 'bson-mapper';
import { check, hex, make, same } from '../harness.ts';

@BsonType({ discriminatorKey: 'kind' })
abstract class Shape {}

@BsonType({ discriminator: 'disc' })
class Disc extends Shape {
  @BsonField(t.int32) radius = 1;
}

@BsonType({ discriminator: 'group' })
class Group extends Shape {
  @BsonField(() => [Shape]) members: Shape[] = [];
}

check('a hierarchy', ({ maps, read }) => {
  const stored = { kind: 'group', members: [{ kind: 'disc', radius: 1 }] };
  maps(make(Group, { members: [new Disc()] }), stored);
  same(read(serialize({ radius: 2, kind: 'disc' }), Shape), make(Disc, { radius: 2 }));
});

check('containers', ({ maps }) => {
  class Containers {
    @BsonField(t.set(t.string)) set?: Set<string>;
    @BsonField(t.tuple(t.string, t.int32)) tuple?: [string, number];
    @BsonField(t.map(t.nullable(Shape))) map?: Map<string, Shape | null>;
    @BsonField(t.record([t.int64])) record?: Record<string, bigint[]>;
    @BsonField([t.union(t.string, t.int32)]) unions?: (string | number)[];
    @BsonField(t.enum(['on', 'off'])) state?: 'on' | 'off';
  }
  const alike = {
    tuple: ['a', 1] as [string, number],
    record: { a: [1n] },
    unions: ['a', 1],
    state: 'on' as const,
  };
  const map = new Map(Object.entries({ a: new Disc(), b: null }));
  const { tuple, ...rest } = alike;
  maps(make(Containers, { set: new Set(['a']), map, ...alike }), {
    set: ['a'],
    tuple,
    map: { a: { kind: 'disc', radius: 1 }, b: null },
    ...rest,
  });
});

check('fields, accessors, getters and private names, in source order', ({ read, write }) => {
  class Members {
    @BsonField(t.int32) first = 1;
    @BsonField(t.int32) accessor second = 2;
    @BsonField(t.int32) #third = 3;
    @BsonField(t.int32) get sum() {
      return this.first + this.second + this.#third;
    }
    @BsonField(t.int32) last = 5;
  }
  const members = read(serialize({ third: 30, second: 20, sum: 0 }), Members);
  same(hex(write(members)), hex(serialize({ first: 1, second: 20, third: 30, sum: 51, last: 5 })));
});

check('naming, aliases, defaults, omitEmpty and inline', ({ maps, read }) => {
  class Audit {
    @BsonField(t.string) by = 'Al';
  }
  @BsonType({ naming: 'snake_case' })
  class Settings {
    @BsonField(t.string, { aliases: ['server'] }) hostName = 'a';
    @BsonField(t.int32, { omitEmpty: true }) retries = 0;
    @BsonField(Audit, { inline: true }) audit = new Audit();
  }
  maps(new Settings(), { host_name: 'a', by: 'Al' });
  same(read(serialize({ server: 'b' }), Settings), make(Settings, { hostName: 'b' }));
});

check('unknown fields are kept out of sight', ({ read, write }) => {
  const disc = read(serialize({ kind: 'disc', radius: 1, old: 2n }), Disc);
  same(Object.keys(disc), ['radius']);
  disc.radius = 3;
  same(hex(write(disc)), hex(serialize({ kind: 'disc', radius: 3, old: 2n })));
});

check('defineType, create and schemaOf', ({ maps }) => {
  class Point {
    constructor(readonly x: number) {
      Object.freeze(this);
    }
  }
  defineType(Point, { x: t.int32 }, { create: ({ x }) => new Point(x) });
  maps(new Point(3), { x: 3 });
  same(schemaOf(Point).fields[0].property, 'x');
});
