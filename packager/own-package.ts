import fs from 'node:fs';
import path from 'node:path';

function findRoot(folder: string): string {
  return fs.existsSync(path.join(folder, 'sea-config.template.json')) ? folder : findRoot(path.dirname(folder));
}

/** The folder that baked-pack is installed in. */
export const ownRoot: string = findRoot(__dirname);

export const ownVersion: string = JSON.parse(fs.readFileSync(path.join(ownRoot, 'package.json'), 'utf8')).version;
