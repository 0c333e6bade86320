import { join } from 'node:path';
import { expect } from 'chai';
import { PROGRAMS, ROOT, expectOutputAsPrinted, runSample } from '../support/doc-samples';

describe('samples that need a server', () => {
  for (const program of PROGRAMS.filter(({ needsServer }) => needsServer)) {
    it(`${program.page} prints what it says`, () => expectOutputAsPrinted(program));
  }

  it('samples/collection.ts runs the whole flow', async () => {
    const output = await runSample(join(ROOT, 'samples/collection.ts'));
    expect(output)
      .to.include("{ ship_to: 'Oslo', weight: { $gte: Double(4) } }")
      .and.include('Parcel {')
      .and.include("{ _id: 'Lima', total: 9.5 }")
      .and.include("{ _id: 'Oslo', total: 7 }");
  });
});
