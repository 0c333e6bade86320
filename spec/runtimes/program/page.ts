import { runChecks } from './index.ts';

const violations: string[] = [];

/** Violations are reported later but in order, so one that is caused on purpose marks the end of them. */
const allReported = new Promise<void>((resolve) => {
  document.addEventListener('securitypolicyviolation', ({ effectiveDirective, blockedURI }) => {
    if (effectiveDirective === 'img-src') resolve();
    else violations.push(blockedURI);
  });
});

export async function report() {
  const outcome = await runChecks(location.pathname === '/default');
  new Image().src = '/forbidden.png';
  await allReported;
  return { outcome, violations, hasBuffer: 'Buffer' in globalThis };
}
