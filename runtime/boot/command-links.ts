// Where npm has node_modules/.bin, the baked root has .bin. Any name in it leads to the command of that name, or else
// to the main module. So process.argv[1] can show the name that was called, and still be a path to what runs.
import { FILES } from '../archive/baked-tree';
import type { Manifest } from '../archive/manifest';
import type { Archive, ArchiveEntry } from '../archive/types';

export const LINKS = `${FILES}/.bin`;

export const commandNamed = ({ bins }: Manifest, name: string): string | undefined =>
  bins && Object.hasOwn(bins, name) ? bins[name] : undefined;

export function withCommandLinks(archive: Archive, manifest: Manifest): Archive {
  function link(path: string): ArchiveEntry | undefined {
    const name = path.slice(LINKS.length + 1);
    const isLink = path.startsWith(`${LINKS}/`) && !name.includes('/') && name !== 'package.json';
    if (path !== LINKS && !isLink) return undefined;
    const facts = { path, id: 0, size: 0, mode: 0o755, digest: '', children: () => [] };
    const kind = isLink
      ? { kind: 'link', name, target: commandNamed(manifest, name) ?? manifest.entry }
      : { kind: 'folder', name: '.bin' };
    return { ...facts, ...kind } as unknown as ArchiveEntry;
  }
  return { find: (path) => archive.find(path) ?? link(path) };
}
