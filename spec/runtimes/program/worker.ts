import { runChecks } from './index.ts';

function generatesCode() {
  try {
    return new Function('return true')();
  } catch {
    return false;
  }
}

export default {
  fetch: async () =>
    Response.json({
      outcome: await runChecks(true),
      generatesCode: generatesCode(),
      hasBuffer: 'Buffer' in globalThis,
    }),
};
