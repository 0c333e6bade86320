import { mapDatabase } from 'bson-mapper/mongodb';
import { compileQuery, fragment, mql } from 'bson-mapper/query';
import { expect } from 'chai';
import { useDatabase } from '../support/database';
import { H, Money, OPTIONS, Order, TOKEN, make } from '../support/shop';

describe('pasted queries on a server', () => {
  const server = useDatabase();
  const orders = () => mapDatabase(server.db, OPTIONS).collection(Order);
  const tiersOf = async (filter) => (await orders().native.find(filter).toArray()).map(({ tier }) => tier);

  beforeEach(() =>
    orders().insertMany([
      make(Order, {
        id: H,
        tier: 'gold',
        netWeight: 4,
        token: TOKEN,
        cost: new Money('1.50'),
        due: new Date('2024-05-01T00:00Z'),
      }),
      make(Order, { tier: 'Silver', netWeight: 1, due: new Date('2024-06-01T00:00Z') }),
    ]),
  );

  it('find the right documents through the bare driver', async () => {
    expect(
      await tiersOf(mql`{ _id: ObjectId("aabbccddeeff001122334455"), cost: NumberDecimal("1.5") }`),
    ).to.deep.equal(['gold']);
    expect(
      await tiersOf(mql`{ due: { $gt: ISODate("2024-05-15") }, tier: /^s/i, /* pasted */ }`),
    ).to.deep.equal(['Silver']);
    expect(
      await tiersOf(compileQuery('{ token: LegacyJavaUUID($1) }').bind({ $1: `${TOKEN}` })),
    ).to.deep.equal(['gold']);
  });

  it('compare a bound value as a value, unless it is a fragment', async () => {
    expect(await tiersOf(mql`{ tier: ${{ $gt: '' }} }`)).to.deep.equal([]);
    expect(await tiersOf(mql`{ $expr: { $eq: ['$tier', ${'$tier'}] } }`)).to.deep.equal([]);
    expect(await tiersOf(mql`{ tier: ${fragment({ $gt: '' })} }`)).to.have.length(2);
  });

  it('run updates and pipelines', async () => {
    await orders().native.updateMany(
      mql`{}`,
      mql`[{ $set: { note: ${'$tier'}, twice: { $multiply: ['$net_weight', ${2}] } } }]`,
    );
    const sums = await orders()
      .native.aggregate(mql`[{ $group: { _id: '$note', sum: { $sum: '$twice' } } }]`)
      .toArray();
    expect(sums).to.deep.equal([{ _id: '$tier', sum: 10 }]);
  });

  it("bind domain values by the field's type in a mapped collection", async () => {
    const found = await orders().findOne(
      mql`{ _id: ${H}, token: ${TOKEN}, cost: { $lte: ${new Money('2')} } }`,
    );
    expect(found).to.be.instanceOf(Order).and.include({ tier: 'gold' });
  });

  it('find the same with what a mapped collection prints', async () => {
    const text = orders().toShell({ id: H, token: TOKEN, netWeight: { $gte: 4 } });
    expect(await tiersOf(compileQuery(text).bind())).to.deep.equal(['gold']);
  });
});
