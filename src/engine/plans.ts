import { Plan } from '../codecs/plan.js';
import { compiler } from '../compile/compiler.js';
import { CodecOptions, type CodecOptionsInit, DEFAULT_CODEC_OPTIONS } from '../options/codec-options.js';
import { isPlainObject } from '../values/recognise.js';

// Equal options share one plan, however they were spelled, so that none of them compiles twice.
// Objects among the options are held weakly: a registry made per request takes its plans with it.

/** Of the plans that differ only in strings, numbers and flags, this many are remembered. */
const MAX_SIBLING_PLANS = 256;

interface Branch {
  readonly next: WeakMap<object, Branch>;
  readonly plans: Map<string, Plan>;
}

const newBranch = (): Branch => ({ next: new WeakMap(), plans: new Map() });

const root = newBranch();
const byInstance = new WeakMap<CodecOptions, Plan>();
const defaultPlan = sharedPlan(DEFAULT_CODEC_OPTIONS);

/** The last few plain options, for a call in a loop that spells them out each time. */
const recent: { readonly entries: readonly [string, unknown][]; readonly plan: Plan }[] = [];
const MAX_RECENT = 4;

export function planFor(options: CodecOptionsInit | undefined): Plan {
  if (options === undefined) return defaultPlan;
  if (!(options instanceof CodecOptions)) return planForFields(options);
  let plan = byInstance.get(options);
  if (plan === undefined) byInstance.set(options, (plan = sharedPlan(options)));
  return plan;
}

function planForFields(init: CodecOptionsInit): Plan {
  if (isPlainObject(init)) {
    const count = Object.keys(init).length;
    for (const { entries, plan } of recent) {
      if (
        entries.length === count &&
        entries.every(([name, value]) => name in init && Reflect.get(init, name) === value)
      )
        return plan;
    }
  }
  const plan = sharedPlan(new CodecOptions(init));
  if (recent.unshift({ entries: Object.entries(init), plan }) > MAX_RECENT) recent.pop();
  return plan;
}

function sharedPlan(options: CodecOptions): Plan {
  const { typeRegistry, ...rest } = options;
  const values: unknown[] = [...typeRegistry.codecs, typeRegistry.fallbackEncoder, ...Object.values(rest)];
  // The objects lead to a branch, and the other values are the key within it.
  const { plans } = values.filter(isObject).reduce(descend, root);
  const key = values.map((value) => (isObject(value) ? 'an object' : value)).join();

  const plan = plans.get(key) ?? new Plan(options, options.compile ? compiler : undefined);
  // Set afresh, so that the first entry is always the one that was used longest ago.
  plans.delete(key);
  plans.set(key, plan);
  if (plans.size > MAX_SIBLING_PLANS) plans.delete(plans.keys().next().value!);
  return plan;
}

function isObject(value: unknown): value is object {
  return Object(value) === value;
}

function descend({ next }: Branch, key: object): Branch {
  if (!next.has(key)) next.set(key, newBranch());
  return next.get(key)!;
}

/** The plan for options that hold more than codec options; `others` names the rest. */
export function planBeside(options: CodecOptionsInit | undefined, ...others: readonly string[]): Plan {
  if (!isPlainObject(options)) return planFor(options);
  return planFor(Object.fromEntries(Object.entries(options).filter(([name]) => !others.includes(name))));
}
