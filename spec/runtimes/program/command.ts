import { runChecks } from './index.ts';

console.log(JSON.stringify({ compiled: await runChecks(true), plain: await runChecks(false) }));
