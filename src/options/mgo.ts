import { CodecOptions, type CodecOptionsInit } from './codec-options.js';

const MGO: CodecOptionsInit = {
  naming: 'lowercase',
  nullAsEmpty: true,
  omitEmptyInstances: true,
  objectIdAsHex: true,
  setterSeesNull: true,
};

/** Writes and reads as the Go driver's mgo-compatible registry does. */
export const mgoOptions: CodecOptions = new CodecOptions(MGO);

/** As `mgoOptions`, but `null` stays null in arrays, maps and bytes, as under Go's RespectNilValues. */
export const mgoRespectNilOptions: CodecOptions = new CodecOptions({ ...MGO, nullAsEmpty: false });
