import { DBRef, ObjectId } from 'bson';
import { EncodeError } from 'bson-mapper';
import { boxOf } from '../support/box';
import { expectStored } from '../support/bytes';
import { onBothEngines } from '../support/engines';
import { expectError } from '../support/errors';

onBothEngines('a DBRef', (engine) => {
  const id = new ObjectId();
  const box = boxOf(engine, DBRef);

  it('is written with $ref and $id first, whatever its other keys are', () => {
    const v = new Map<string, unknown>([
      ['$ref', 'users'],
      ['$id', id],
      ['1', 'extra'],
    ]);
    expectStored(box.write(box.read(v)), { v });
  });

  it('refuses an extra field that would replace a part of the reference', () => {
    for (const key of ['$ref', '$id', '$db']) {
      expectError(() => box.write(new DBRef('users', id, 'app', { [key]: 'other' })), EncodeError, {
        code: 'DUPLICATE_KEY',
        path: ['v', key],
      });
    }
  });
});
