import assert from 'node:assert/strict';
import { Binary, type Document, Long, UUID, deserialize, serialize } from 'bson';
import {
  CodecOptions,
  type RawValue,
  TypeRegistry,
  defineType,
  marshal,
  t,
  unmarshal,
} from '../../dist/index.js';
import { verified } from '../harness/comparison';
import { Random } from '../harness/random';
import { date, phrase, times, token } from '../workloads/values';
import type { Suite } from './suite';

class Money {
  constructor(readonly cents: bigint) {}
}

class Email {
  user = '';
  host = '';

  static parse(text: string): Email {
    const email = new Email();
    email.assign(text);
    return email;
  }

  assign(text: string): void {
    const at = text.indexOf('@');
    this.user = text.slice(0, at);
    this.host = text.slice(at + 1);
  }

  getBSON(): string {
    return `${this.user}@${this.host}`;
  }

  setBSON(raw: RawValue): void {
    this.assign(raw.unmarshal(t.string));
  }
}

class Payment {
  _id!: UUID;
  payer!: Email;
  amount!: Money;
  reference!: string;
  status!: string;
  attempts!: number;
  madeAt!: Date;
  refunded!: boolean;
}

defineType(Payment, {
  _id: t.uuid,
  payer: Email,
  amount: Money,
  reference: t.string,
  status: t.string,
  attempts: t.int32,
  madeAt: t.date,
  refunded: t.boolean,
});

const options = new CodecOptions({
  uuidRepresentation: 'csharpLegacy',
  typeRegistry: new TypeRegistry([
    {
      type: Money,
      bsonType: 'long',
      encode: (money: Money) => money.cents,
      decode: (cents: bigint) => new Money(cents),
    },
  ]),
});

const CSHARP_ORDER = [3, 2, 1, 0, 5, 4, 7, 6, 8, 9, 10, 11, 12, 13, 14, 15];

function swapped(bytes: Uint8Array): Uint8Array {
  const result = Buffer.allocUnsafe(16);
  for (let index = 0; index < 16; index++) result[index] = bytes[CSHARP_ORDER[index]];
  return result;
}

function byHandFrom(document: Document): Payment {
  const payment = new Payment();
  payment._id = new UUID(swapped(document._id.buffer));
  payment.payer = Email.parse(document.payer);
  payment.amount = new Money(document.amount);
  payment.reference = document.reference;
  payment.status = document.status;
  payment.attempts = document.attempts;
  payment.madeAt = document.madeAt;
  payment.refunded = document.refunded;
  return payment;
}

function byHandTo({ _id, payer, amount, reference, status, attempts, madeAt, refunded }: Payment): Document {
  const id = new Binary(swapped(_id.buffer), 3);
  return {
    _id: id,
    payer: payer.getBSON(),
    amount: amount.cents,
    reference,
    status,
    attempts,
    madeAt,
    refunded,
  };
}

/** A class with a registry codec, a Getter and Setter, and a legacy UUID. */
export function conversionsSuite(): Suite {
  const random = new Random(6);
  const stored = times(64, () =>
    serialize({
      _id: new Binary(Uint8Array.from(times(16, () => random.integer(0, 255))), 3),
      payer: `${token(random, random.integer(5, 12))}@example.com`,
      amount: Long.fromNumber(random.integer(1, 1e6)),
      reference: phrase(random, 2, 4),
      status: random.pick(['pending', 'settled']),
      attempts: random.integer(1, 3),
      madeAt: date(random),
      refunded: random.chance(0.1),
    }),
  );
  const byHand = (bytes: Uint8Array) => byHandFrom(deserialize(bytes, { useBigInt64: true }));
  const payments = stored.map(byHand);
  const decoding = (run: (bytes: Uint8Array) => Payment) =>
    verified(() => ({
      inputs: stored,
      run,
      check: (payment, index) => assert.deepEqual(payment, payments[index]),
    }));
  const encoding = (run: (payment: Payment) => Uint8Array) =>
    verified(() => ({
      inputs: payments,
      run,
      check: (bytes, index) => assert.deepEqual(bytes, stored[index]),
    }));
  return {
    legend: [
      {
        name: 'ours',
        description: 'a payment of 8 fields, with a codec, a Getter and Setter, and a C# legacy UUID',
      },
      { name: 'by hand', description: 'bson, and the same conversions written out' },
    ],
    comparisons: [
      {
        title: 'conversions',
        contenders: ['ours', 'by hand'],
        rows: [
          {
            workload: 'decode',
            cells: [decoding((bytes) => unmarshal(bytes, Payment, options)), decoding(byHand)],
          },
          {
            workload: 'encode',
            cells: [
              encoding((payment) => marshal(payment, options)),
              encoding((payment) => serialize(byHandTo(payment))),
            ],
          },
        ],
      },
    ],
  };
}
