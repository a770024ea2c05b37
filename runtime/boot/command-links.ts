// Where npm has node_modules/.bin, the baked root has .bin. Any name in it leads to the command of that name, or else
// to the main module. So process.argv[1] can show the name that was called, and still be a path to what runs.
import { basename, posix } from 'node:path';
import { FILES } from '../archive/baked-tree';
import type { Manifest } from '../archive/manifest';
import type { Archive, ArchiveEntry } from '../archive/types';

const LINKS = `${FILES}/.bin`;

export const commandNamed = ({ bins }: Manifest, name: string): string | undefined =>
  bins && Object.hasOwn(bins, name) ? bins[name] : undefined;

export const calledName = (): string => basename(process.argv0, '.exe');

export const isCalledByOtherName = (): boolean => calledName() !== basename(process.execPath, '.exe');

/** A script may look for its files beside process.argv[1], so its link lies beside it, where that name is free. */
export function linkOfCall(archive: Archive, { run, entry = '' }: Manifest): string {
  const beside = posix.join(entry, '..', calledName());
  const isFree = (archive.find(beside)?.id ?? 0) === 0;
  return run !== 'command' && isFree ? beside : `${LINKS}/${calledName()}`;
}

export function withCommandLinks(archive: Archive, manifest: Manifest): Archive {
  const ownLink = isCalledByOtherName() ? linkOfCall(archive, manifest) : undefined;
  function link(path: string): ArchiveEntry | undefined {
    if (path !== ownLink && !path.startsWith(LINKS)) return undefined;
    const name = posix.basename(path);
    const isLink = path === ownLink || (path === `${LINKS}/${name}` && name !== 'package.json');
    if (path !== LINKS && !isLink) return undefined;
    const facts = { path, id: 0, size: 0, mode: 0o755, digest: '', children: () => [] };
    const kind = isLink
      ? { kind: 'link', name, target: commandNamed(manifest, name) ?? manifest.entry }
      : { kind: 'folder', name: '.bin' };
    return { ...facts, ...kind } as unknown as ArchiveEntry;
  }
  return { find: (path) => archive.find(path) ?? link(path) };
}
