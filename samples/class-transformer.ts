import assert from 'node:assert/strict';
import { marshal, unmarshal } from 'bson-mapper';
import { fromClassTransformer } from 'bson-mapper/class-transformer';
import { Exclude, Expose, Type, instanceToPlain, plainToInstance } from 'class-transformer';

class Address {
  city = '';
}

class User {
  name = '';
  joined = new Date(0);
  addresses: Address[] = [];
  draft = '';
}

// A project with experimentalDecorators writes these above the properties, as @Expose(…) and so on.
Expose({ name: 'user_name' })(User.prototype, 'name');
Type(() => Date)(User.prototype, 'joined');
Type(() => Address)(User.prototype, 'addresses');
Exclude()(User.prototype, 'draft');

const user = plainToInstance(User, {
  user_name: 'ada',
  joined: '2024-05-17',
  addresses: [{ city: 'London' }],
});
const before = instanceToPlain(user);

// The whole move:
fromClassTransformer(User);

const bytes = marshal(user);
assert.deepEqual(unmarshal(bytes), before);
assert.deepEqual(instanceToPlain(unmarshal(bytes, User)), before);
console.log('The plain output is the same before and after:', before);
