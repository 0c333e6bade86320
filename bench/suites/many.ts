import { ours } from '../contenders/ours';
import { Failure, type Task } from '../harness/comparison';
import { type Flags, select } from '../harness/flags';
import type { FieldType, Shape } from '../model/shape';
import { times } from '../workloads/values';
import type { Workload } from '../workloads/workload';
import { CONTENDERS, DIRECTIONS, WORKLOADS } from './classes';
import type { Suite } from './suite';

const CLASSES = 50;
/** Enough of a workload's documents to keep their variety. */
const MAX_DOCUMENTS = 16;
/** The engine optimises each class's code on its own, one after another. A workload has up to 150, at 10 to 40 ms each. */
const WARM_UP_MS = 12_000;

/** The classes suite again, with fifty different classes of each workload in use in turn. */
export function manySuite(flags: Flags): Suite {
  const contenders = select(CONTENDERS, flags.contender ?? [ours.name, 'bson']);
  const lineUp = select(WORKLOADS, flags.workload).map((workload) => {
    const variants = times(CLASSES, (index) => variantOf(workload, index));
    const entrants = contenders.map(({ map }) =>
      variants.map(({ shape, documents }) => ({ documents, mapping: map(shape) })),
    );
    return { workload, entrants };
  });
  return {
    legend: [
      {
        name: 'workloads',
        description: `those of the classes suite, each as ${CLASSES} classes with keys of their own`,
      },
    ],
    comparisons: select(DIRECTIONS, flags.direction).map(({ name, task }) => ({
      title: name,
      contenders: contenders.map((contender) => contender.name),
      rows: lineUp.map(({ workload, entrants }) => ({
        workload: workload.name,
        cells: entrants.map((variants, column) =>
          inTurn(
            variants.map(({ documents, mapping }) => task(documents, mapping)),
            contenders[column].name === 'bson' ? undefined : WARM_UP_MS,
          ),
        ),
      })),
    })),
  };
}

function inTurn(cells: readonly (Task | Failure)[], warmUpMs: number | undefined): Task | Failure {
  const failure = cells.find((cell) => cell instanceof Failure);
  if (failure !== undefined) return failure;
  const tasks = cells as Task[];
  const inputs = tasks[0].inputs.flatMap((_, index) =>
    tasks.map(({ run, inputs: own }) => ({ run, input: own[index] })),
  );
  return { inputs, warmUpMs, run: ({ run, input }) => run(input) };
}

/** The workload with a letter before each key, so that no two variants share a shape. */
function variantOf({ shape, documents }: Workload, index: number): Pick<Workload, 'shape' | 'documents'> {
  const letter = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ'[index];
  const rename = (key: string) => (key === '_id' ? key : letter + key);
  const shapes = new Map<Shape, Shape>();
  const renameType = (type: FieldType): FieldType => {
    if (typeof type === 'string') return type;
    if (Array.isArray(type)) return [renameType(type[0])];
    if (!shapes.has(type)) {
      const fields = Object.entries(type.fields).map(([key, field]) => [rename(key), renameType(field)]);
      shapes.set(type, { ...type, name: `${type.name}_${index}`, fields: Object.fromEntries(fields) });
    }
    return shapes.get(type)!;
  };
  const renameValue = (value: any): any => {
    if (Array.isArray(value)) return value.map(renameValue);
    if (value?.constructor !== Object) return value;
    return Object.fromEntries(Object.entries(value).map(([key, part]) => [rename(key), renameValue(part)]));
  };
  const count = Math.min(documents.length, MAX_DOCUMENTS);
  const own = times(count, (offset) => documents[(index * count + offset) % documents.length]);
  return { shape: renameType(shape) as Shape, documents: own.map(renameValue) };
}
