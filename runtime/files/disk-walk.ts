import fs from 'node:fs';
import path from 'node:path';

export interface DiskPlace {
  readonly realPath: string;
  readonly stats: fs.BigIntStats;
  /** The place that it was reached from; none for the root. */
  readonly parent?: DiskPlace;
}

/** These systems open a file under other names too: in another case, and on Windows as "a:stream" or "A~1". */
const HAS_ALIASES = process.platform === 'win32' || process.platform === 'darwin';
const ABSENT = new Set(['ENOENT', 'ENOTDIR', 'ELOOP', 'ENAMETOOLONG', 'EACCES', 'EPERM']);

function unlessAbsent<Result>(attempt: () => Result): Result | undefined {
  try {
    return attempt();
  } catch (error) {
    if (ABSENT.has((error as NodeJS.ErrnoException).code ?? '')) return undefined;
    throw error;
  }
}

export function rootPlace(folder: string): DiskPlace | undefined {
  return unlessAbsent(() => {
    const realPath = fs.realpathSync.native(folder);
    return { realPath, stats: fs.statSync(realPath, { bigint: true }) };
  });
}

export function namesIn(folder: DiskPlace): string[] {
  return unlessAbsent(() => fs.readdirSync(folder.realPath)) ?? [];
}

/** False for a link that leaves the root, or that leads back to a folder on the way and so makes the tree endless. */
function isSoundTarget(realPath: string, from: DiskPlace): boolean {
  if (realPath === from.realPath) return false;
  return from.parent ? isSoundTarget(realPath, from.parent) : realPath.startsWith(path.join(from.realPath, path.sep));
}

/** Goes to a name as the disk spells it. */
export function enterExact(parent: DiskPlace, name: string): DiskPlace | undefined {
  return unlessAbsent(() => {
    const file = path.join(parent.realPath, name);
    const stats = fs.lstatSync(file, { bigint: true, throwIfNoEntry: false });
    if (!stats?.isSymbolicLink()) return stats && { realPath: file, stats, parent };
    const realPath = fs.realpathSync.native(file);
    if (!isSoundTarget(realPath, parent)) return undefined;
    return { realPath, stats: fs.statSync(realPath, { bigint: true }), parent };
  });
}

/** Goes to a name in NFC, which the disk may hold in another form. */
export function enter(parent: DiskPlace, name: string): DiskPlace | undefined {
  if (!HAS_ALIASES) {
    const place = enterExact(parent, name);
    if (place || name.normalize('NFD') === name) return place;
  }
  const spelling = namesIn(parent).find((candidate) => candidate.normalize('NFC') === name);
  return spelling === undefined ? undefined : enterExact(parent, spelling);
}
