import fs from 'node:fs';
import path from 'node:path';
import type { IncludedPackage } from './included-package';

function findRoot(folder: string): string {
  return fs.existsSync(path.join(folder, 'sea-config.template.json')) ? folder : findRoot(path.dirname(folder));
}

/** The folder that baked-pack is installed in. */
export const ownRoot: string = findRoot(__dirname);

export const ownVersion: string = JSON.parse(fs.readFileSync(path.join(ownRoot, 'package.json'), 'utf8')).version;

/** One of the runtime's bundles in dist/, as the compile step describes it. */
export interface Part {
  readonly digest: string;
  /** The other parts that it may load. */
  readonly requires: string[];
  /** The libraries that are bundled in it. */
  readonly packages: IncludedPackage[];
}

interface Compiled {
  readonly id: string;
  readonly parts: Record<string, Part>;
}

let compiled: Compiled | undefined;

export const readOwnFile = (name: string): Buffer => fs.readFileSync(path.join(ownRoot, 'dist', name));
const describe = (): Compiled => (compiled ??= JSON.parse(String(readOwnFile('parts.json'))) as Compiled);

/** Changes with any of baked-pack's code, also between releases. */
export const ownBuildId = (): string => describe().id;
export const ownParts = (): Record<string, Part> => describe().parts;
