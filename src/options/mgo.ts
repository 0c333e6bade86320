import { CodecOptions } from './codec-options.js';

/** Writes and reads as the Go driver's mgo-compatible registry does. */
export const mgoOptions: CodecOptions = new CodecOptions({
  naming: 'lowercase',
  nullAsEmpty: true,
  omitEmptyInstances: true,
  objectIdAsHex: true,
  setterSeesNull: true,
});

/** As `mgoOptions`, but `null` stays null in arrays, maps and bytes, as under Go's RespectNilValues. */
export const mgoRespectNilOptions: CodecOptions = mgoOptions.withOptions({ nullAsEmpty: false });
