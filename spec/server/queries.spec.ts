import { Binary } from 'bson';
import { mapDatabase } from 'bson-mapper/mongodb';
import { compileQuery, fragment, mql } from 'bson-mapper/query';
import { expect } from 'chai';
import { useDatabase } from '../support/database';
import { H, JAVA_TOKEN, Money, OPTIONS, Order, TOKEN, make } from '../support/shop';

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

  it('keep a value a value in a nested template', async () => {
    expect(await tiersOf(mql`{ tier: ${mql`{ $in: ${['gold', 'tin']} }`} }`)).to.deep.equal(['gold']);
    expect(
      await tiersOf(mql`{ $or: ${[mql`{ tier: ${{ $ne: '' }} }`, mql`{ net_weight: ${1} }`]} }`),
    ).to.deep.equal(['Silver']);
  });

  it('keep a value a value through a mapped collection', async () => {
    await orders().updateOne(mql`{ tier: 'gold' }`, mql`{ $set: ${mql`{ extra: ${{ a: /x/ }} }`} }`);
    expect(await orders().countDocuments(mql`{ extra: ${{ $exists: true }} }`)).to.equal(0);
    expect(await orders().countDocuments(mql`{ extra: ${fragment({ $exists: true })} }`)).to.equal(1);
    expect(await orders().countDocuments(mql`{ tier: ${/gold/} }`)).to.equal(0);

    await orders().updateOne(mql`{ _id: ${H} }`, mql`[{ $set: { tier: ${'$net_weight'} } }]`);
    expect(await orders().findOne({ id: H })).to.include({ tier: '$net_weight' });
  });

  it('project a bound number as a constant, and not as a flag', async () => {
    const stages = mql`[{ $match: { tier: 'gold' } }, { $project: { _id: 0, tier: ${1} } }]`;
    expect(await orders().native.aggregate(stages).toArray()).to.deep.equal([{ tier: 1 }]);
    expect(await orders().aggregate(stages).toArray()).to.deep.equal([{ tier: 1 }]);
  });

  it('run a pasted update through the bare driver, in the types of its text', async () => {
    const update = compileQuery(`{
      $set: { net_weight: 2.0, count: NumberLong("8") }, // from mongosh
      $push: { tags: { $each: [$1, 'b'] } },
    }`);
    await orders().native.updateOne(mql`{ tier: 'Silver' }`, update.bind({ $1: '$a' }));
    const updated = mql`{ net_weight: { $type: 'double', $eq: 2 }, count: { $type: 'long' }, tags: ['$a', 'b'] }`;
    expect(await tiersOf(updated)).to.deep.equal(['Silver']);
  });

  it("write bound values by the field's type in a mapped collection", async () => {
    await orders().updateOne(
      mql`{ tier: 'Silver' }`,
      mql`{ $set: { net_weight: ${2}, cost: ${new Money('3.0')}, token: ${TOKEN} } }`,
    );
    const stored = { net_weight: { $type: 'double' }, cost: { $type: 'decimal' }, token: JAVA_TOKEN };
    expect(await tiersOf({ $and: [{ net_weight: 2 }, stored] })).to.deep.equal(['Silver']);
  });

  it('take UUID() in the text for subtype 4, even in a legacy collection', async () => {
    await orders().native.insertOne({ tier: 'standard', token: new Binary(TOKEN.buffer, 4) });
    const query = compileQuery(`{ token: UUID('${TOKEN}') }`).bind();
    expect(await orders().distinct('tier', query)).to.deep.equal(['standard']);
  });

  it('run a pasted pipeline through a mapped collection', async () => {
    const stages = mql`[
      { $match: { token: ${TOKEN}, due: { $lt: ISODate('2024-05-15') } } },
      { $group: { _id: '$tier', weight: { $sum: { $add: ['$net_weight', ${1}] } } } },
    ]`;
    expect(await orders().aggregate(stages).toArray()).to.deep.equal([{ _id: 'gold', weight: 5 }]);
  });

  it('find the same with what a mapped collection prints', async () => {
    const text = orders().toShell({ id: H, token: TOKEN, netWeight: { $gte: 4 } });
    expect(await tiersOf(compileQuery(text).bind())).to.deep.equal(['gold']);
  });
});
