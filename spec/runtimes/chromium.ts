import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { brotliDecompressSync } from 'node:zlib';
import { newFolder, run } from '../support/consumer.js';

export interface Chromium {
  executable: string;
  env: Record<string, string>;
}

const FLAGS = [
  '--headless',
  '--disable-gpu',
  '--disable-dev-shm-usage',
  '--no-first-run',
  // The browser talks to the page's server and to nothing else.
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-quic',
  '--disable-sync',
  '--no-proxy-server',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
  // Chromium does not start as root with its sandbox.
  ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
];

/** Sends what the bundle's `report` gives, or else why it gave nothing. */
const LOADER = `import('/bundle.js')
  .then(({ report }) => report())
  .catch((error) => ({ crash: String(error.stack) }))
  .then((result) => fetch('/', { method: 'POST', body: JSON.stringify(result) }));`;

/** The browser that CHROME_BIN names, or else the one from npm, with the libraries that a bare machine lacks. */
export async function findChromium(tools: string): Promise<Chromium> {
  if (process.env.CHROME_BIN) return { executable: process.env.CHROME_BIN, env: {} };
  if (process.platform !== 'linux' || process.arch !== 'x64')
    throw new Error('The packaged Chromium is for Linux on x64; set CHROME_BIN to a Chrome or Chromium');

  const folder = newFolder();
  for (const name of ['chromium', 'al2023.tar', 'swiftshader.tar']) {
    const packed = readFileSync(join(tools, '@sparticuz/chromium/bin', `${name}.br`));
    writeFileSync(join(folder, name), brotliDecompressSync(packed), { mode: 0o755 });
    if (name.endsWith('.tar')) await run(folder, 'tar', ['-xf', name]);
  }
  return { executable: join(folder, 'chromium'), env: { LD_LIBRARY_PATH: join(folder, 'lib') } };
}

/** Opens `path` on a page that loads `bundle` under `policy`, and resolves to its report. */
export async function visit({ executable, env }: Chromium, bundle: string, path: string, policy: string) {
  const scripts = { '/loader.js': LOADER, '/bundle.js': bundle };
  const server = createServer(async (request, response) => {
    const script = scripts[request.url!];
    if (request.method === 'POST') server.emit('report', JSON.parse(await text(request)));
    response.setHeader('Content-Security-Policy', policy);
    response.setHeader('Content-Type', `text/${script ? 'javascript' : 'html'}; charset=utf-8`);
    response.end(script ?? '<!doctype html><script src="/loader.js"></script>');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}${path}`;
  const browser = spawn(executable, [...FLAGS, `--user-data-dir=${newFolder()}`, url], {
    env: { ...process.env, ...env },
    stdio: ['ignore', 'ignore', 'pipe'],
    timeout: 120_000,
  });
  const ended = Promise.all([text(browser.stderr), once(browser, 'close')]);
  try {
    const [report] = await Promise.race([
      once(server, 'report'),
      ended.then(([log]) => Promise.reject(new Error(`Chromium ended without a report:\n${log}`))),
    ]);
    if (report.crash) throw new Error(report.crash);
    return report;
  } finally {
    browser.kill();
    server.close();
    await ended;
  }
}
