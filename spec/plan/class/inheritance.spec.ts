import { Double, serialize } from 'bson';
import { BsonField, BsonType, DecodeError, schemaOf, t } from 'bson-mapper';
import { expect } from 'chai';
import { expectStored } from '../../support/bytes';
import { onBothEngines } from '../../support/engines';
import { expectError } from '../../support/errors';

@BsonType({ collection: 'things', naming: 'snake_case', unknownFields: 'error' })
class Base {
  @BsonField(t.int32) baseCount = 1;
  @BsonField(t.string) note?: string = 'n';
}

onBothEngines('inheritance', ({ read, write }) => {
  it("writes a base's fields first, and leaves the base and siblings alone", () => {
    class Left extends Base {
      @BsonField(t.int32) leftCount = 2;
    }
    class Right extends Base {
      @BsonField(t.int32) rightCount = 3;
    }
    expectStored(write(new Left()), { base_count: 1, note: 'n', left_count: 2 });
    expectStored(write(new Right()), { base_count: 1, note: 'n', right_count: 3 });
    expectStored(write(new Base()), { base_count: 1, note: 'n' });
  });

  it('brings the fields of a class factory, and none with methods that were copied', () => {
    const Audited = (base: new () => object) => {
      class WithAudit extends base {
        @BsonField(t.string) editor = 'ada';
        sign() {}
      }
      return WithAudit;
    };
    class ByFactory extends Audited(Base) {}
    class ByCopy extends Base {
      editor = 'ada';
    }
    Object.assign(ByCopy.prototype, { sign: ByFactory.prototype.sign });
    expectStored(write(new ByFactory()), { base_count: 1, note: 'n', editor: 'ada' });
    expectStored(write(new ByCopy()), { base_count: 1, note: 'n' });
  });

  it('keeps the place of a redeclared field, and takes its new type', () => {
    class Sub extends Base {
      @BsonField(t.boolean) flag = true;
      @BsonField(t.double) override baseCount = 2;
      @BsonField(t.string) override note?: string = undefined;
    }
    expectStored(write(new Sub()), { base_count: new Double(2), flag: true });
  });

  it('hands down class options, through an undecorated class too', () => {
    class Middle extends Base {}
    class Leaf extends Middle {}
    expect(schemaOf(Leaf).collection).to.equal('things');
    expect(read(serialize({ base_count: 5 }), Leaf))
      .to.be.instanceOf(Leaf)
      .and.include({ baseCount: 5 });
    expectError(() => read(serialize({ other: 1 }), Leaf), DecodeError, { code: 'UNKNOWN_FIELD' });
  });

  it("applies a subclass's naming to the fields that have none nearer", () => {
    class Unnamed {
      @BsonField(t.int32) baseCount = 1;
    }
    @BsonType({ naming: 'lowercase' })
    class OfUnnamed extends Unnamed {}
    @BsonType({ naming: 'lowercase' })
    class OfNamed extends Base {
      @BsonField(t.int32) ownCount = 2;
    }
    expectStored(write(new OfUnnamed()), { basecount: 1 });
    expectStored(write(new OfNamed()), { base_count: 1, note: 'n', owncount: 2 });
  });
});
