import { BadRequestException, type PipeTransform } from '@nestjs/common';
import { type Class, DecodeError, type Patch, type PatchOptions, fromPatch } from 'bson-mapper';

/** Turns a JSON Merge Patch into an update. Only here is a `DecodeError` the client's fault. */
export class PatchPipe<T> implements PipeTransform {
  constructor(
    private readonly type: Class<T>,
    private readonly options: PatchOptions<T>,
  ) {}

  transform(body: unknown): Patch {
    try {
      return fromPatch(body, this.type, this.options);
    } catch (error) {
      throw error instanceof DecodeError ? new BadRequestException([error.message]) : error;
    }
  }
}
