import { type Path, quote } from '../errors.js';

/** A longer path is printed without its middle. */
const MAX_PRINTED_STEPS = 16;

/** Prints a path as `lines[2].sku`, quoting the keys that would be ambiguous. */
export function formatPath(path: Path): string {
  const steps = path.map((step, index) => {
    if (typeof step === 'number') return `[${step}]`;
    if (!/^[\p{L}_$][\p{L}\d_$]{0,60}$/u.test(step)) return `[${quote(step)}]`;
    return index === 0 ? step : `.${step}`;
  });
  if (steps.length > MAX_PRINTED_STEPS)
    steps.splice(MAX_PRINTED_STEPS / 2, steps.length - MAX_PRINTED_STEPS, '…');
  return steps.join('');
}
