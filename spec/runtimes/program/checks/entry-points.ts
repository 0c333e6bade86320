import * as main from 'bson-mapper';
import * as lite from 'bson-mapper/lite';
import { required } from 'commonjs-dependency';
import { check, same } from '../harness.ts';

check('entry points share their exports and schemas, by import and by require', () => {
  const Point = lite.defineType(class {}, { x: lite.t.int32 });
  for (const entry of [main, ...required]) {
    same(entry.schemaOf(Point) === lite.schemaOf(Point), true);
    same(
      ['ObjectId', 'DecodeError', 'CodecOptions', 't'].filter(
        (name) => entry[name] !== Reflect.get(lite, name),
      ),
      [],
    );
  }
});
