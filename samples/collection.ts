import { randomUUID } from 'node:crypto';
import { BsonField, BsonType, t } from 'bson-mapper';
import { mapDatabase } from 'bson-mapper/mongodb';
import { MongoClient } from 'mongodb';

@BsonType({ collection: 'parcels', naming: 'snake_case' })
class Parcel {
  @BsonField(t.objectIdString, { name: '_id' }) id?: string;
  @BsonField(t.string, { required: true }) shipTo: string;
  @BsonField(t.double) weight: number;
  @BsonField(t.uuidString) tracking: string = randomUUID();

  constructor(shipTo = '', weight = 0) {
    this.shipTo = shipTo;
    this.weight = weight;
  }
}

async function main(uri: string): Promise<void> {
  const client = await new MongoClient(uri).connect();
  const db = client.db(`bson_mapper_sample_${process.pid}`);
  try {
    const parcels = mapDatabase(db, { uuidRepresentation: 'csharpLegacy' }).collection(Parcel);
    const first = new Parcel('Oslo', 4);
    await parcels.insertMany([first, new Parcel('Oslo', 2), new Parcel('Lima', 9)]);
    await parcels.updateOne({ id: first.id, tracking: first.tracking }, { $inc: { weight: 1 } });

    const heavy = { shipTo: 'Oslo', weight: { $gte: 4 } };
    console.log('The filter, as it is sent:', parcels.toShell(heavy));
    console.log('It finds:', await parcels.find(heavy).toArray());

    const parcel = (await parcels.findOne({ shipTo: 'Lima' }))!;
    parcel.weight += 0.5;
    console.log('Saving the parcel for Lima:', await parcels.save(parcel));

    const totals = parcels.aggregate([
      { $group: { _id: '$shipTo', total: { $sum: '$weight' } } },
      { $sort: { total: 1 } },
    ]);
    console.log('Weight by city:', await totals.toArray());
  } finally {
    await db.dropDatabase();
    await client.close();
  }
}

const { MONGODB_URI } = process.env;
if (!MONGODB_URI)
  throw new Error('Set MONGODB_URI, or use `npm run sample:collection`, which starts a server');
void main(MONGODB_URI);
