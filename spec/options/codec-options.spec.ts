import { serialize } from 'bson';
import { CodecOptions, DEFAULT_CODEC_OPTIONS, marshal, unmarshal } from 'bson-mapper';
import { expect } from 'chai';
import { expectError } from '../support/errors';

describe('CodecOptions', () => {
  it('has the documented defaults', () => {
    expect(DEFAULT_CODEC_OPTIONS).to.include({
      uuidRepresentation: 'standard',
      tzAware: false,
      timeZone: 'UTC',
      datetimeConversion: 'datetime',
      unicodeDecodeErrorHandler: 'strict',
      documentClass: Object,
      exactTypes: false,
      unknownFields: 'keep',
      naming: 'asIs',
      compile: true,
      maxSize: 16_793_600,
      maxDepth: 200,
    });
  });

  it('is frozen, and copied by withOptions, where undefined changes nothing', () => {
    const base = new CodecOptions({ maxDepth: 5 });
    expect(base.withOptions({ exactTypes: true, maxDepth: undefined })).to.include({
      exactTypes: true,
      maxDepth: 5,
    });
    expect(base.exactTypes).to.equal(false);
    expect(Object.isFrozen(base)).to.equal(true);
  });

  it('refuses a wrong value or name, wherever options are given', () => {
    const mistakes = [
      { typeRegistry: [] },
      { documentClass: Array },
      { exactTypes: 1 },
      { unknownFields: 'strip' },
      { naming: 'camelCase' },
      { compile: null },
      { maxSize: 4 },
      { maxDepth: 0 },
      { maxDepth: 1.5 },
      { datetimeConversion: 'auto' },
      { promoteLongs: true },
    ] as never[];
    for (const init of mistakes) {
      const expected = { message: Object.keys(init)[0] };
      expectError(() => new CodecOptions(init), TypeError, expected);
      expectError(() => DEFAULT_CODEC_OPTIONS.withOptions(init), TypeError, expected);
      expectError(() => marshal({}, init), TypeError, expected);
      expectError(() => unmarshal(serialize({}), init), TypeError, expected);
    }
  });

  it('suggests the name that was meant', () => {
    expectError(() => new CodecOptions({ tz_aware: true } as never), TypeError, {
      message: 'did you mean tzAware',
    });
  });

  it('sees a change to a plain object of options between calls', () => {
    const options = { documentClass: Object as Function };
    expect(unmarshal(serialize({}), options)).to.deep.equal({});
    options.documentClass = Map;
    expect(unmarshal(serialize({}), options)).to.deep.equal(new Map());
  });
});
