import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** Where the specs install what they need beyond npm's packages. */
export const TOOLS = join(__dirname, '../../.tools');

const REQUIREMENTS = join(__dirname, '../requirements.txt');
const VENV = join(TOOLS, 'python');

/** The path of an interpreter that has spec/requirements.txt installed. It is made anew when that file changes. */
export function python() {
  const interpreter = join(VENV, 'bin/python');
  const stamp = join(VENV, 'requirements.txt');
  const wanted = readFileSync(REQUIREMENTS, 'utf8');
  if (existsSync(interpreter) && existsSync(stamp) && readFileSync(stamp, 'utf8') === wanted)
    return interpreter;

  const install = ['install', '--quiet', '--disable-pip-version-check', '--requirement', REQUIREMENTS];
  execFileSync('python3', ['-m', 'venv', '--clear', VENV], { stdio: 'inherit' });
  execFileSync(interpreter, ['-m', 'pip', ...install], { stdio: 'inherit' });
  // Last, so that an install which failed is tried again.
  writeFileSync(stamp, wanted);
  return interpreter;
}
