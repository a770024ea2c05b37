import type { FileEntry } from '../../files/file-source';
import type { StaticSettings } from './options';
import { decodeSegment, isPlainName } from './request-path';

/** What a request's path could name in a source. It depends on no file, so it can be remembered. */
export type Wanted =
  /** `path` is empty for the root, and has no slash at its end. */
  | { readonly kind: 'name' | 'folder'; readonly path: string; readonly indexPath: string | undefined }
  /** "elsewhere" is outside the prefix. */
  | { readonly kind: 'no-file' | 'elsewhere' | 'malformed' };

export function readPath({ prefix, index }: StaticSettings, escapedPath: string): Wanted {
  if (!escapedPath.startsWith('/')) return { kind: 'elsewhere' };
  const segments = escapedPath.slice(1).split('/').map(decodeSegment);
  if (prefix.some((name, position) => segments[position] !== name)) return { kind: 'elsewhere' };
  const names = segments.slice(prefix.length);
  if (!names.every((name) => name !== undefined)) return { kind: 'malformed' };
  const kind = names.at(-1) === '' ? 'folder' : 'name';
  if (kind === 'folder') names.pop();
  if (!names.every(isPlainName)) return { kind: 'no-file' };
  const path = names.map((name) => `/${name}`).join('');
  return { kind, path, indexPath: index === false ? undefined : `${path}/${index}` };
}

/** The file that a path names by itself, as a folder's index, or as a clean URL. */
export function findFile({ source, cleanUrls }: StaticSettings, wanted: Wanted): FileEntry | undefined {
  if (wanted.kind === 'folder') return wanted.indexPath === undefined ? undefined : source.find(wanted.indexPath);
  if (wanted.kind !== 'name' || wanted.path === '') return undefined;
  return source.find(wanted.path) ?? (cleanUrls ? source.find(`${wanted.path}.html`) : undefined);
}

/** True for a folder that has a page. One with nothing to show leaves its name free for a route. */
export function isShownFolder({ source, listings }: StaticSettings, wanted: Wanted): boolean {
  if (!('path' in wanted) || !source.isFolder(wanted.path || '/')) return false;
  return listings || (wanted.indexPath !== undefined && source.find(wanted.indexPath) !== undefined);
}
