// Opens the archive of a file that may be anything: cut short, damaged, newer, or made to mislead.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { DIGEST_SIZE, FORMAT_VERSION, HEADER, HEADER_OFFSET, HEADER_SIZE } from '../../../runtime/archive/format';
import { MANIFEST_PATH, type Manifest } from '../../../runtime/archive/manifest';
import { openArchive } from '../../../runtime/archive/reader';
import type { ArchiveEntry } from '../../../runtime/archive/types';
import { readInto } from '../../disk/disk-file';
import { findArchive } from '../../executable/locate-archive';
import { BuildError, isBuildError } from '../../messages/errors';
import { shownPath } from '../../messages/shown-path';
import { formatSize } from '../../messages/sizes';
import { mustExist } from '../../options/missing-path';

export interface Opened {
  readonly size: number;
  readonly archiveSize: number;
  readonly manifest: Manifest;
  /** All but the root, each folder before its contents. */
  readonly entries: ArchiveEntry[];
}

const FETCH_AGAIN = 'Download or copy it again, or build it again.';

export const damaged = (file: string, how: string): BuildError =>
  new BuildError(`"${shownPath(file)}" is damaged: ${how}.`, FETCH_AGAIN);

function listEntries(root: ArchiveEntry, file: string): ArchiveEntry[] {
  const entries = [root];
  for (const folder of entries) {
    for (const child of folder.children()) {
      const isInPlace =
        child.id === entries.length && child.path === (folder === root ? '' : `${folder.path}/`) + child.name;
      if (!isInPlace || /^\.{0,2}$|\0/.test(child.name))
        throw damaged(file, `its index has the path ${JSON.stringify(child.path)}`);
      entries.push(child);
    }
  }
  return entries.slice(1);
}

function read(fd: number, file: string): Opened {
  const { size } = fs.fstatSync(fd);
  const start = findArchive(fd);
  if (start === undefined) {
    throw new BuildError(
      `"${shownPath(file)}" holds no baked-pack archive.`,
      'Name an executable that "baked-pack build" made. If this is one, it was cut short: download it again.',
    );
  }
  const header = Buffer.alloc(HEADER_SIZE);
  const isWhole = readInto(fd, header, start + HEADER_OFFSET).length === HEADER_SIZE;
  const version = header.readUInt32LE(HEADER.version);
  if (version > FORMAT_VERSION) {
    throw new BuildError(
      `"${shownPath(file)}" has archive format ${version}, and this baked-pack reads up to format ${FORMAT_VERSION}.`,
      'Upgrade baked-pack.',
    );
  }
  const archiveSize = header.readDoubleLE(HEADER.archiveSize);
  if (!isWhole || start + archiveSize > size) {
    const missing = isWhole ? formatSize(start + archiveSize - size) : 'its files';
    throw new BuildError(`"${shownPath(file)}" is truncated: it lacks ${missing} at the end.`, FETCH_AGAIN);
  }
  function readBytes(offset: number, length: number): Buffer {
    if (!(offset >= 0 && length >= 0 && offset + length <= archiveSize))
      throw damaged(file, 'its index points outside the archive');
    return readInto(fd, Buffer.allocUnsafe(length), (start as number) + offset);
  }
  const index = readBytes(header.readDoubleLE(HEADER.indexOffset), header.readDoubleLE(HEADER.indexSize));
  const expected = header.subarray(HEADER.indexDigest, HEADER.indexDigest + DIGEST_SIZE);
  if (!createHash('sha256').update(index).digest().equals(expected))
    throw damaged(file, 'its index does not match its digest');
  const entries = listEntries(openArchive(readBytes).find('') as ArchiveEntry, file);
  const manifest = JSON.parse(String(entries.find((entry) => entry.path === MANIFEST_PATH)?.stored()));
  return { size, archiveSize, manifest, entries };
}

export async function withExecutable<Result>(file: string, use: (opened: Opened) => Promise<Result>): Promise<Result> {
  if (!mustExist(file, 'The file').isFile())
    throw new BuildError(`"${shownPath(file)}" is a folder.`, 'Name the executable itself.');
  const fd = fs.openSync(file, 'r');
  try {
    let opened: Opened;
    try {
      opened = read(fd, file);
    } catch (error) {
      throw isBuildError(error) ? error : damaged(file, 'its index or its manifest cannot be read');
    }
    return await use(opened);
  } finally {
    fs.closeSync(fd);
  }
}
