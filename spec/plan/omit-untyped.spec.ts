import { mgoOptions, t } from 'bson-mapper';
import { expectStored } from '../support/bytes';
import { onBothEngines } from '../support/engines';
import { holderOf } from '../support/holder';

onBothEngines('omitEmpty on t.any', ({ write }) => {
  const ZEROS = [0, '', false, [], {}];
  const { Holder, hold } = holderOf(t.any, { omitEmpty: true });

  it("leaves out only null, as Go's omitempty does for an interface", () => {
    expectStored(write(hold(null)), {});
    for (const v of ZEROS) expectStored(write(hold(v)), { v });
  });

  it('judges the fields of an instance by the same rule', () => {
    const outer = holderOf(Holder, { omitEmpty: true });
    expectStored(write(outer.hold(hold(null)), mgoOptions), {});
    for (const v of ZEROS) expectStored(write(outer.hold(hold(v)), mgoOptions), { v: { v } });
  });
});
