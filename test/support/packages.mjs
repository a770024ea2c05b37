// Installs real npm packages for tests. They are too large or too many to be dependencies of the project.
import { execSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { root } from './programs.mjs';

/** Returns a folder whose node_modules holds { name: exactVersion }. It is kept between runs, so don't change it. */
export function installPackages(dependencies, npmFlags = '') {
  const key = createHash('sha256')
    .update(JSON.stringify([dependencies, npmFlags]))
    .digest('hex')
    .slice(0, 12);
  const folder = path.join(root, '.fixtures/packages', key);
  if (fs.existsSync(folder)) return folder;
  fs.mkdirSync(path.dirname(folder), { recursive: true });
  const draft = fs.mkdtempSync(`${folder}-`);
  fs.writeFileSync(path.join(draft, 'package.json'), JSON.stringify({ private: true, dependencies }));
  execSync(`npm install --ignore-scripts --no-audit --no-fund --loglevel=error ${npmFlags}`, {
    cwd: draft,
    stdio: 'pipe',
  });
  try {
    fs.renameSync(draft, folder);
  } catch (error) {
    if (!fs.existsSync(folder)) throw error;
    fs.rmSync(draft, { recursive: true });
  }
  return folder;
}
