import { Char } from '../../../ejson/scanner.js';
import { After, JsonSeparators } from '../../../streams/json-separators.js';
import { Fault } from '../../../wire/fault.js';
import { ShellLexer } from './lexer.js';
import { ABRIDGED } from './scanner.js';

/** Also passes comments, a comma or a semicolon after any document, and further arrays, which are mongosh's batches. */
export class ShellSeparators extends JsonSeparators {
  readonly #comments = new ShellLexer();
  #isAfterSlash = false;

  override get unfinished(): string | undefined {
    return this.#comments.isAtRest ? super.unfinished : 'a comment';
  }

  override pass(byte: number): boolean {
    const comments = this.#comments;
    const isOpen = this.#isAfterSlash || comments.isInComment;
    if (!isOpen && byte !== Char.Slash) return super.pass(byte);
    comments.pass(byte);
    if (this.#isAfterSlash && !comments.isInComment)
      throw new Fault('SYNTAX', 'expected a document or a comment, found a slash');
    this.#isAfterSlash = !isOpen;
    this.position.pass(byte);
    return true;
  }

  protected override punctuation(byte: number, after: After): After | undefined {
    if (this.isInArray) {
      if (byte === Char.Dot) throw new Fault('SYNTAX', ABRIDGED);
      return super.punctuation(byte, after === After.ArrayComma ? After.ArrayOpening : after);
    }
    const endsRecord = after !== After.Nothing && (byte === Char.Comma || byte === Char.Semicolon);
    return endsRecord ? After.Nothing : super.punctuation(byte, After.Nothing);
  }
}
