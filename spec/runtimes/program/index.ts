// A new subject is one file in checks/ and one line here.
import './checks/classes.ts';
import './checks/codecs.ts';
import './checks/entry-points.ts';
import './checks/errors.ts';
import './checks/files.ts';
import './checks/raw.ts';
import './checks/text.ts';
import './checks/time.ts';
import './checks/values.ts';

export { runChecks } from './harness.ts';
