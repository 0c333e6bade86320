import { t } from 'bson-mapper';
import { expect } from 'chai';
import { classWith } from '../support/box';
import { documentOf, hex } from '../support/bytes';
import { onBothEngines } from '../support/engines';

onBothEngines('a NaN with a payload', ({ read, write }) => {
  const holding = (bits: string) =>
    documentOf(`01 6100 ${bits}`, `04 6200 ${hex(documentOf(`01 3000 ${bits}`))}`);
  const [stored, usual] = [holding('02000000ffffff7f'), holding('000000000000f87f')];

  it('is written as the usual NaN from a number, wherever that stood', () => {
    for (const type of [
      undefined,
      ...[t.double, t.number].map((number) => classWith({ a: number, b: [number] })),
    ]) {
      expect(hex(write(read(stored, type)))).to.equal(hex(usual));
    }
  });

  it('keeps its payload under exactTypes', () => {
    expect(hex(write(read(stored, undefined, { exactTypes: true })))).to.equal(hex(stored));
  });
});
