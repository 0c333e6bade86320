// Prints how many bytes stay alive after each job. It needs a process of its own, with --expose-gc.
import { TypeRegistry, marshal, t, unmarshal } from 'bson-mapper';
import { classWith, make } from './box';
import { heldBytes } from './heap';

const results: unknown[] = [];

async function retainedBy(job: () => unknown) {
  const before = await heldBytes();
  results.push(job());
  return (await heldBytes()) - before;
}

function serveRequests(count: number) {
  for (let request = 0; request < count; request++) {
    const type = classWith({ name: t.string, scores: [t.double], link: t.any });
    const options = { typeRegistry: new TypeRegistry([{ type: URL, encode: String }]) };
    unmarshal(marshal(make(type, { name: 'a', scores: [1] }), options), type, options);
  }
}

/** The second string comes after a longer one, which has a larger allowance. */
async function perString(length: number) {
  const count = 20_000;
  const bytes = marshal({ first: 'f'.repeat(200), kept: 'k'.repeat(length), rest: 'r'.repeat(8000) });
  return (await retainedBy(() => Array.from({ length: count }, () => unmarshal(bytes).kept))) / count;
}

async function main() {
  serveRequests(300);
  const strings: Record<number, number> = {};
  for (const length of [8, 13, 40, 300]) strings[length] = await perString(length);
  const large = await retainedBy(() => unmarshal<any>(marshal({ text: 'x'.repeat(16e6) })).text.length);
  const requests = await retainedBy(() => serveRequests(1000));
  console.log(JSON.stringify({ strings, large, requests }));
}

void main();
