import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { ErrorCode, Path } from '../../errors.js';
import { type Fault, asFault } from '../../wire/fault.js';
import type { Place } from './places.js';

/** So that a hostile body cannot ask for an answer many times its own size. */
const MAX_ISSUES = 100;

interface Issue extends StandardSchemaV1.Issue {
  readonly code: ErrorCode;
  readonly path: Path;
}

/**
 * `first`, which a form has found among `places`, and then the later faults. The form has passed all that comes
 * before its path, so the walk goes on from there, and no value is read twice.
 */
export function issuesFrom(first: Fault, places: () => Iterable<Place>): Issue[] {
  const issues: Issue[] = [];
  let isDone = false;

  const report = ({ code, reason, path }: Fault, base: Path): void => {
    issues.push({ message: reason, path: [...base, ...path], code });
    // What is past a limit is not worth walking, and may never end.
    isDone = issues.length === MAX_ISSUES || code === 'MAX_DEPTH' || code === 'MAX_SIZE';
  };

  const goOn = (siblings: () => Iterable<Place>, path: Path, base: Path): void => {
    if (isDone || path.length === 0) return;
    let isPast = false;
    for (const place of siblings()) {
      let faulty = path;
      if (isPast) {
        const fault = faultIn(place);
        if (fault === undefined) continue;
        report(fault, base);
        faulty = fault.path;
      } else if (place.step !== path[0]) continue;
      isPast = true;
      goOn(place.inner, faulty.slice(1), [...base, place.step]);
      if (isDone) return;
    }
  };

  report(first, []);
  goOn(places, first.path, []);
  return issues;
}

function faultIn(place: Place): Fault | undefined {
  try {
    place.check();
    return undefined;
  } catch (error) {
    return asFault(error);
  }
}
