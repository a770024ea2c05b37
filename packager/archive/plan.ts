// Lays out the tar that runtime/archive/format.ts describes.
import { createHash } from 'node:crypto';
import { CHECKSUM_SIZE } from '../../runtime/archive/checksums';
import { FORMAT_VERSION, HEADER, HEADER_NAME, HEADER_SIZE, MAGIC, TAR_BLOCK } from '../../runtime/archive/format';
import type { BuildCache, Extent } from '../disk/cache/build-cache';
import { partsOf } from '../disk/disk-file';
import type { Content, Item } from './item';
import type { Stored } from './store';
import { type Placed, writeIndex } from './write-index';

export interface Member {
  readonly name: string;
  readonly size: number;
  /** Of the content, for a member whose name tells what it holds. */
  readonly digest?: string;
  parts(): Iterable<Buffer>;
}

export interface ArchivePlan {
  readonly size: number;
  /** The bytes that the assets take in it. */
  readonly assetSize: number;
  readonly members: readonly Member[];
  /** The last member's content, which is filled in while the others are written. */
  readonly checksums: Buffer;
}

const LOADER_PATH = 'system/loader.js';
export const PART_SIZE = 1024 * 1024;
export const END_OF_TAR = 2 * TAR_BLOCK;

export const sizeInTar = (size: number): number => TAR_BLOCK + Math.ceil(size / TAR_BLOCK) * TAR_BLOCK;
const inMemory = (name: string, bytes: Buffer): Member => ({ name, size: bytes.length, parts: () => [bytes] });

function fromCache(digest: string, ending: string, [packName, offset, size]: Extent, cache: BuildCache): Member {
  function* parts(): Generator<Buffer> {
    for (let done = 0; done < size; done += PART_SIZE)
      yield cache.read([packName, offset + done, Math.min(PART_SIZE, size - done)]);
  }
  return { name: `objects/${digest}${ending}`, digest, size, parts };
}

function memberOf({ digest, content, extent, blocks }: Stored, cache: BuildCache): Member {
  if (extent) return fromCache(digest, blocks ? '.gz' : '', extent, cache);
  return {
    name: `objects/${digest}`,
    digest,
    size: content.size,
    parts: () => ('read' in content ? [content.read()] : partsOf(content, PART_SIZE)),
  };
}

/** Works out where everything will lie, so that the size is known before a byte is written. */
export function planArchive(items: readonly Item[], stored: Map<Content, Stored>, cache: BuildCache): ArchivePlan {
  const header = Buffer.alloc(HEADER_SIZE);
  const members: Member[] = [];
  let end = 0;
  function add(member: Member): number {
    members.push(member);
    const offset = end + TAR_BLOCK;
    end += sizeInTar(member.size);
    return offset;
  }

  add(inMemory(HEADER_NAME, header));
  const places = new Map<Stored | undefined, Placed>();
  const placeOf = (item: Item | undefined): Placed | undefined => item?.content && places.get(stored.get(item.content));
  let assetSize = 0;
  for (const item of items) {
    const form = item.content && stored.get(item.content);
    if (!form || places.has(form)) continue;
    const start = end;
    const member = memberOf(form, cache);
    const offset = add(member);
    const brotliOffset = form.brotli ? add(fromCache(form.digest, '.br', form.brotli, cache)) : 0;
    places.set(form, { stored: form, offset, storedSize: member.size, brotliOffset });
    if (item.isPublic) assetSize += end - start;
  }

  const index = writeIndex(items, placeOf);
  const indexOffset = add(inMemory('index', index));
  const checksums = Buffer.alloc((end / TAR_BLOCK) * CHECKSUM_SIZE);
  const checksumOffset = add(inMemory('checksums', checksums));
  const loader = placeOf(items.find((item) => item.path === LOADER_PATH));
  header.write(MAGIC, HEADER.magic, 'latin1');
  header.writeUInt32LE(FORMAT_VERSION, HEADER.version);
  header.writeUInt32LE(checksumOffset / TAR_BLOCK, HEADER.checksumBlock);
  header.writeDoubleLE(end + END_OF_TAR, HEADER.archiveSize);
  header.writeDoubleLE(indexOffset, HEADER.indexOffset);
  header.writeDoubleLE(index.length, HEADER.indexSize);
  header.writeDoubleLE(loader?.offset ?? 0, HEADER.loaderOffset);
  header.writeDoubleLE(loader?.storedSize ?? 0, HEADER.loaderSize);
  createHash('sha256').update(index).digest().copy(header, HEADER.indexDigest);
  return { size: end + END_OF_TAR, assetSize, members, checksums };
}
