import path from 'node:path';
import { bakedRoot, FILES, findFollowingLinks } from '../../archive/baked-tree';
import { archiveSource } from '../../files/archive-source';
import type { FileEntry } from '../../files/file-source';
import { findHost } from '../../host';
import { assets, BakedFile, memorySource } from '../../index';
import { refuseUnknownOptions } from '../core/check-options';
import { fileSystem } from '../core/file-system';
import { HttpError } from '../errors/http-error';
import { attachment } from './header-text';

/** An asset, the path of a file on disk or of a baked private file, or the content itself. */
export type FileToSend = BakedFile | string | Uint8Array;

export interface SendFileOptions {
  /** Makes the browser save the file: under this name, or with `true` under its own. */
  readonly download?: string | boolean;
  /** Default: by the file's extension, or for a buffer by that of `download`. */
  readonly mimeType?: string;
  /** The folder that the path is in. Nothing outside it and no dotfile is sent, so the path may come from a client. */
  readonly root?: string;
}

const MISSING = ['ENOENT', 'ENOTDIR', 'ENAMETOOLONG', 'ELOOP', 'ERR_INVALID_ARG_VALUE'];

/** @internal */
export function entryOf(file: BakedFile): FileEntry {
  const asset = assets.source.find(file.path);
  if (asset?.digest === file.digest) return asset;
  const { path: filePath, size, mimeType, digest } = file;
  return {
    ...{ path: filePath, size, mimeType, digest, version: digest },
    stored: (encoding) => (encoding === 'gzip' && file.storedEncoding === 'gzip' ? file.view() : undefined),
    read: (target, position) => file.read(target, position),
    stream: (start, end) => file.stream(start, end),
  };
}

function realPathOf(file: string, root: string | undefined): string {
  const names = file.split(/[\\/]/);
  if (root === undefined) {
    if (names.includes('..')) throw new HttpError(404);
    return fileSystem().realpathSync(file);
  }
  if (names.some((name) => name.startsWith('.') && name !== '.')) throw new HttpError(404);
  const folder = path.join(fileSystem().realpathSync(root), path.sep);
  const real = fileSystem().realpathSync(path.join(folder, ...names));
  if (!real.startsWith(folder)) throw new HttpError(404);
  return real;
}

/** A baked file has no true date to tell its versions apart, so its ETag must come from the archive. */
function bakedEntry(real: string): FileEntry | undefined {
  const archive = findHost()?.archive;
  const root = bakedRoot(process.platform);
  if (!archive || !real.startsWith(root + path.sep)) return undefined;
  const entry = findFollowingLinks(archive, FILES + real.slice(root.length).replaceAll(path.sep, '/'));
  return archiveSource({ find: () => entry }).find('/');
}

function entryAt(file: string, root: string | undefined): FileEntry {
  try {
    const real = realPathOf(file, root);
    const stats = fileSystem().statSync(real, { bigint: true });
    if (!stats.isFile()) throw new HttpError(404);
    const { diskEntry }: typeof import('../../files/disk-entry') = require('../../files/disk-entry');
    return bakedEntry(real) ?? diskEntry(`/${path.basename(file)}`, real, stats);
  } catch (cause) {
    throw MISSING.includes((cause as NodeJS.ErrnoException).code ?? '')
      ? new HttpError(404, undefined, { cause })
      : cause;
  }
}

function entryFor(file: FileToSend, { download, root }: SendFileOptions): FileEntry {
  if (typeof file === 'string') return entryAt(file, root);
  if (file instanceof BakedFile) return entryOf(file);
  if (file === undefined) throw new HttpError(404);
  if (!(file instanceof Uint8Array)) throw new TypeError('sendFile() takes a BakedFile, a path or a Buffer.');
  const name = `/download${/\.\w+$/.exec(String(download))?.[0] ?? ''}`;
  return memorySource({ [name]: file }).find(name) as FileEntry;
}

/** @internal */
export function fileToSend(file: FileToSend, options: SendFileOptions): { entry: FileEntry; disposition?: string } {
  refuseUnknownOptions('sendFile()', options, ['download', 'mimeType', 'root']);
  const entry = entryFor(file, options);
  const { download = false } = options;
  if (download === false) return { entry };
  return { entry, disposition: attachment(download === true ? path.posix.basename(entry.path) : download) };
}
