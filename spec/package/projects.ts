import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import {
  MANIFEST,
  ROOT,
  installTools,
  newFolder,
  once,
  pinned,
  projectWith,
  run,
  tarball,
} from '../support/consumer.js';

export const FIXTURES = join(__dirname, 'fixtures');

export const ENTRY_POINTS = Object.keys(MANIFEST.exports)
  .filter((path) => !path.endsWith('.json'))
  .map((path) => MANIFEST.name + path.slice(1));

export const tools = once(() => installTools(join(__dirname, 'tools')));

/** The package and its one required peer, without even Node's types. */
export const bareProject = once(async () => projectWith(await tarball(), pinned('bson')));

/** With every optional peer too. */
export const fullProject = once(async () => {
  const peers = [...Object.keys(MANIFEST.peerDependencies), '@types/node'];
  return projectWith(await tarball(), ...peers.map(pinned));
});

export const bson6Project = once(async () => projectWith(await tarball(), pinned('bson6')));

/** Installed from a repository of the working tree, so that changes count before they are committed. */
export const gitProject = once(async () => {
  const repository = newFolder();
  const listed = await run(ROOT, 'git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard']);
  for (const file of listed.split('\0')) {
    if (file !== '' && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(repository, file));
  }
  const settings = ['user.name=spec', 'user.email=spec@example.com', 'commit.gpgsign=false'];
  const git = (...args: string[]) =>
    run(repository, 'git', [...settings.flatMap((setting) => ['-c', setting]), ...args]);
  await git('init');
  await git('add', '.');
  await git('commit', '--message', 'Snapshot');
  return projectWith(`git+${pathToFileURL(repository)}`);
});

/** A new folder in `project` that holds a fixture, which is a file or a folder. */
export function withFixture(project: string, fixture: string) {
  const folder = newFolder(project);
  cpSync(join(FIXTURES, fixture), fixture.includes('.') ? join(folder, fixture) : folder, {
    recursive: true,
  });
  return folder;
}
