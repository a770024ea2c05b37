// Gets a fresh clone ready: installs the dependencies if they are missing or out of date, then compiles.
import { execFileSync, execSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

export const root = path.join(import.meta.dirname, '..');

const changedAt = (file) => fs.statSync(path.join(root, file), { throwIfNoEntry: false })?.mtimeMs ?? 0;

export function setUp(...compileFlags) {
  const options = { cwd: root, stdio: ['ignore', 2, 2] };
  if (changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json')) {
    execSync('npm ci --include=dev --no-audit --no-fund', options);
  }
  execFileSync(process.execPath, ['scripts/compile.mjs', ...compileFlags], options);
}
