// The commands that install a project's packages, with the version of pnpm or Yarn that its lockfile needs.
import fs from 'node:fs';
import path from 'node:path';

/** The last major version of pnpm that wrote each version of the lockfile, as far as older ones go. */
const PNPM_FOR_LOCKFILE: Readonly<Record<string, string>> = {
  '5.3': '6',
  '5.4': '7',
  '6.0': '8',
  '6.1': '8',
  '9.0': '10',
};
/** Yarn 4 began at version 8 of its lockfile. */
const FIRST_LOCKFILE_OF_YARN_4 = 8;

export function installCommands(folder: string): string[] {
  const has = (name: string): boolean => fs.existsSync(path.join(folder, name));
  const find = (name: string, pattern: RegExp): string | undefined =>
    has(name) ? pattern.exec(fs.readFileSync(path.join(folder, name), 'utf8'))?.[1] : undefined;
  const pinned = (tool: string, file = 'package.json'): string | undefined =>
    find(file, new RegExp(`packageManager"?\\s*:\\s*"?${tool}@(\\d+\\.\\d+\\.\\d+(-[\\w.]+)?)`));
  // On the PATH, since the project's scripts call it too. Node's images have a Yarn of their own in the way.
  const provide = (spec: string): string => `npm install --global --force ${spec}`;

  if (has('pnpm-lock.yaml')) {
    const lockfile = find('pnpm-lock.yaml', /^lockfileVersion: ['"]?([\d.]+)/m) ?? '9.0';
    const version =
      pinned('pnpm') ?? pinned('pnpm', 'node_modules/.modules.yaml') ?? PNPM_FOR_LOCKFILE[lockfile] ?? 'latest';
    // From version 11 on, an install script that the project has not ruled on is an error, also in
    // the install that `pnpm run` may start. esbuild works without its own.
    return [provide(`pnpm@${version}`), 'pnpm config set strict-dep-builds false', 'pnpm install --frozen-lockfile'];
  }
  if (has('yarn.lock')) {
    const lockfile = find('yarn.lock', /^__metadata:\s+version: (\d+)/m);
    if (lockfile === undefined) return [provide(`yarn@${pinned('yarn') ?? '1'}`), 'yarn install --frozen-lockfile'];
    const version = pinned('yarn') ?? (Number(lockfile) < FIRST_LOCKFILE_OF_YARN_4 ? '3' : '4');
    // The build reads node_modules, which Plug'n'Play does without.
    return [
      provide(`@yarnpkg/cli-dist@${version}`),
      'yarn config set nodeLinker node-modules',
      'yarn install --immutable',
    ];
  }
  return [has('package-lock.json') || has('npm-shrinkwrap.json') ? 'npm ci' : 'npm install'];
}
