import { BsonField, type RawValue, SET_ZERO, marshal, t, unmarshal } from 'bson-mapper';

/** Stored as its address alone where it has no name, and as a document otherwise. */
class Contact {
  @BsonField(t.string) address = '';
  @BsonField(t.string) name?: string;

  getBSON() {
    // Returning `this` writes the fields above.
    return this.name === undefined ? this.address : this;
  }

  setBSON(raw: RawValue) {
    if (raw.type === 'string') this.address = raw.unmarshal(t.string);
    else raw.unmarshalInto(this);
    // An older program stored an empty string for "nobody".
    return this.address === '' ? SET_ZERO : undefined;
  }
}

class Message {
  @BsonField([Contact]) to: Contact[] = [];
  @BsonField(Contact) replyTo: Contact | null = null;
}

const stored = marshal({ to: ['ada@example.com', { address: 'bob@example.com', name: 'Bob' }], replyTo: '' });

const message = unmarshal(stored, Message);
console.log('Read as', JSON.stringify(message));
console.log('Written as', JSON.stringify(unmarshal(marshal(message))));
