// Lists the files that the user named with --assets and --include.
import path from 'node:path';
import { comparable } from '../../../runtime/archive/format';
import { isHidden } from '../../../runtime/files/file-filter';
import type { BuildCache } from '../../disk/cache/build-cache';
import { type DiskFile, diskFile } from '../../disk/disk-file';
import { isInside, statOf } from '../../disk/paths';
import { strictRules, type Walked, walk } from '../../disk/walk';
import { BuildError, DuplicatePathError } from '../../messages/errors';
import type { Reporter } from '../../messages/reporter';
import { shownPath } from '../../messages/shown-path';
import type { Settings } from '../../options/resolve';
import type { Exclusions } from './exclusions';
import type { OwnOutput } from './own-output';
import { secretIn } from './secrets';

export interface Asset {
  /** Its URL path, in NFC. */
  readonly url: string;
  readonly folder: string;
  readonly source: DiskFile;
}

export interface NamedFiles {
  readonly assets: Asset[];
  readonly included: DiskFile[];
  readonly emptyFolders: string[];
}

/** Fails if two files, or a file and a folder, would have one path. */
export function checkDistinct(entries: Iterable<[path: string, file: string]>): void {
  const files = new Map<string, string>();
  const folders = new Map<string, string>();
  const clash = (at: string, one: string, other: string): DuplicatePathError =>
    new DuplicatePathError(at, [shownPath(one), shownPath(other)]);
  for (const [written, file] of entries) {
    const at = comparable(written);
    const earlier = files.get(at) ?? folders.get(at);
    if (earlier !== undefined && (earlier !== file || folders.has(at))) throw clash(at, earlier, file);
    files.set(at, file);
    for (let slash = at.lastIndexOf('/'); slash > 0; slash = at.lastIndexOf('/', slash - 1)) {
      const folder = at.slice(0, slash);
      if (folders.has(folder)) break;
      if (files.has(folder)) throw clash(folder, files.get(folder) as string, file);
      folders.set(folder, file);
    }
  }
}

export function collectFiles(
  settings: Settings,
  output: OwnOutput,
  exclusions: Exclusions,
  reporter: Reporter,
): NamedFiles {
  function list(folder: string, what: string): Walked {
    const skips = (name: string, _relative: string, file: string): boolean =>
      exclusions.has(file, folder) || (!settings.dotfiles && isHidden(name)) || output.isAt(name, file);
    const { files, emptyFolders } = walk(folder, strictRules(skips, reporter));
    const wanted = files.filter(({ source }) => {
      if (!output.isEarlier(source)) return true;
      const message = `"${shownPath(source.file)}" is the output of an earlier build, so it is left out.`;
      reporter.warn({ message, remedy: 'Delete it, or move it out of the folder.' });
      return false;
    });
    if (wanted.length > 0 || settings.allowEmpty) return { files: wanted, emptyFolders };
    throw new BuildError(
      `${what} "${shownPath(folder)}" has no files to bake.`,
      'Dotfiles and what --exclude matches are left out. If the folder is meant to be empty, add --allow-empty.',
    );
  }

  const isAssetFolder = (folder: string): boolean => settings.assets.some((mount) => isInside(folder, mount.folder));
  const includes = [...settings.include, ...settings.atCwd.filter((folder) => !isAssetFolder(folder))];
  const inIncludes = includes.map((file) =>
    statOf(file)?.isDirectory()
      ? list(file, 'The folder to include')
      : { files: [{ relative: path.basename(file), source: diskFile(file) }], emptyFolders: [] },
  );
  const inAssets = settings.assets.map((mount) => ({ ...mount, ...list(mount.folder, 'The asset folder') }));
  const assets = inAssets.flatMap(({ folder, prefix, files }) => {
    // Where the two overlap, the narrower one decides whether a file is public, and a tie keeps it private.
    const privateParts = settings.include.filter((file) => isInside(file, folder));
    return files
      .filter(({ source }) => !privateParts.some((part) => isInside(source.file, part)))
      .map(({ relative, source }) => ({
        url: comparable(`${prefix === '/' ? '' : prefix}/${relative}`),
        folder,
        source,
      }));
  });
  checkDistinct(assets.map(({ url, source }) => [url, source.file]));
  return {
    assets,
    included: inIncludes.flatMap(({ files }) => files.map(({ source }) => source)),
    emptyFolders: [...inIncludes, ...inAssets].flatMap(({ emptyFolders }) => emptyFolders),
  };
}

const KEY_NAME = /\.(pem|key|p12|pfx|jks|ppk|env)$|^id_\w+$|^\.env/i;

/** Warns of keys. Only files named like one are opened, since there may be very many assets. */
export function warnOfPublicSecrets(assets: readonly Asset[], cache: BuildCache, reporter: Reporter): void {
  for (const { url, source } of assets) {
    const secret = KEY_NAME.test(url.slice(url.lastIndexOf('/') + 1)) && secretIn(source, cache);
    if (!secret) continue;
    const message = `The asset "${shownPath(source.file)}" is ${secret}, and anyone can download an asset.`;
    reporter.warn({ message, remedy: 'Move it out of the asset folder, or leave it out with --exclude.' });
  }
}
