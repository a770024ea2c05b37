import { FILES } from '../../../runtime/archive/baked-tree';
import { FORMAT_VERSION } from '../../../runtime/archive/format';
import { LEFT_OUT_PATH, type LeftOut, type WayToRun } from '../../../runtime/archive/manifest';
import type { StartUp } from '../../../runtime/archive/start-up';
import type { ArchiveEntry } from '../../../runtime/archive/types';
import { byCodeUnit } from '../../disk/paths';
import { type Opened, withExecutable } from './open';
import { damagedEntries } from './verify';

export interface InspectedFile {
  /** For an asset its URL path; for the rest its path below the baked root. */
  readonly path: string;
  readonly public: boolean;
  readonly size: number;
  readonly storedSize: number;
  readonly digest: string;
  readonly mimeType?: string;
  readonly unpacked: boolean;
}

export interface Inspection {
  readonly format: number;
  readonly name?: string;
  readonly version?: string;
  readonly packerVersion: string;
  readonly nodeVersion: string;
  readonly target: string;
  readonly entry?: string;
  /** Like a global install, like `node APP`, or like `npm start`. */
  readonly runsAs?: WayToRun;
  readonly startUp?: StartUp;
  readonly dataFolder?: string;
  readonly leftOut: Omit<LeftOut, 'path'>[];
  readonly size: number;
  readonly archiveSize: number;
  readonly files: InspectedFile[];
  /** Paths in the archive whose content doesn't match its digest. */
  readonly damaged: string[];
}

/** What the user baked: each asset once, and not baked-pack's own parts or the compiled forms of modules. */
export function usersEntries({ entries }: Opened): ArchiveEntry[] {
  return entries.filter(
    ({ path, isPublic }) => path.startsWith('public/') || (path.startsWith(`${FILES}/`) && !isPublic),
  );
}

const withoutTop = (path: string): string => path.slice(path.indexOf('/'));

function describe({ path, isPublic, size, storedSize, digest, mimeType, needsDisk }: ArchiveEntry): InspectedFile {
  return {
    path: withoutTop(path),
    public: isPublic,
    size,
    storedSize,
    digest,
    mimeType: mimeType || undefined,
    unpacked: needsDisk,
  };
}

/** Reads and checks an executable without running it. */
export function inspect(file: string): Promise<Inspection> {
  return withExecutable(file, async (opened) => {
    const { name, version, packerVersion, nodeVersion, target, entry, run, startUp, dataName } = opened.manifest;
    const damaged = damagedEntries(opened.entries).map(({ path }) => path);
    const list = opened.entries.find(({ path }) => path === LEFT_OUT_PATH && !damaged.includes(path));
    const leftOut: LeftOut[] = JSON.parse(String(list?.content() ?? '[]'));
    const files = usersEntries(opened)
      .filter(({ kind }) => kind === 'file')
      .map(describe);
    return {
      ...{
        format: FORMAT_VERSION,
        name,
        version,
        packerVersion,
        nodeVersion,
        target,
        entry: entry && withoutTop(entry),
      },
      runsAs: entry ? run : undefined,
      startUp,
      dataFolder: run && run !== 'command' ? `${dataName}-data` : undefined,
      leftOut: leftOut.map(({ path: _, ...item }) => item),
      size: opened.size,
      archiveSize: opened.archiveSize,
      files: files.sort((one, other) => Number(other.public) - Number(one.public) || byCodeUnit(one.path, other.path)),
      damaged,
    };
  });
}
