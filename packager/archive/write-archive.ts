// Writes the tar that runtime/archive/format.ts describes.
import { createHash } from 'node:crypto';
import { pack } from 'tar-stream';
import { FORMAT_VERSION, HEADER, HEADER_NAME, HEADER_SIZE, MAGIC, TAR_BLOCK } from '../../runtime/archive/format';
import type { BuildCache, Extent } from '../cache/build-cache';
import { partsOf, writeAll } from '../files/disk-file';
import type { Content, Item } from './item';
import type { Stored } from './store';
import { type Placed, writeIndex } from './write-index';

interface Member {
  readonly name: string;
  readonly size: number;
  parts(): Iterable<Buffer>;
}

export interface ArchivePlan {
  readonly size: number;
  /** The bytes that the assets take in it. */
  readonly assetSize: number;
  readonly members: readonly Member[];
}

const LOADER_PATH = 'system/loader.js';
const PART_SIZE = 1024 * 1024;
const END_OF_TAR = 2 * TAR_BLOCK;
const EPOCH = new Date(0);

const sizeInTar = (size: number): number => TAR_BLOCK + Math.ceil(size / TAR_BLOCK) * TAR_BLOCK;
const inMemory = (name: string, bytes: Buffer): Member => ({ name, size: bytes.length, parts: () => [bytes] });

function fromCache(name: string, [packName, offset, size]: Extent, cache: BuildCache): Member {
  function* parts(): Generator<Buffer> {
    for (let done = 0; done < size; done += PART_SIZE)
      yield cache.read([packName, offset + done, Math.min(PART_SIZE, size - done)]);
  }
  return { name, size, parts };
}

function memberOf({ digest, content, extent, blocks }: Stored, cache: BuildCache): Member {
  const name = `objects/${digest}${blocks ? '.gz' : ''}`;
  if (extent) return fromCache(name, extent, cache);
  return {
    name,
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
    const brotliOffset = form.brotli ? add(fromCache(`objects/${form.digest}.br`, form.brotli, cache)) : 0;
    places.set(form, { stored: form, offset, storedSize: member.size, brotliOffset });
    if (item.isPublic) assetSize += end - start;
  }

  const index = writeIndex(items, placeOf);
  const indexOffset = add(inMemory('index', index));
  const loader = placeOf(items.find((item) => item.path === LOADER_PATH));
  header.write(MAGIC, HEADER.magic, 'latin1');
  header.writeUInt32LE(FORMAT_VERSION, HEADER.version);
  header.writeDoubleLE(end + END_OF_TAR, HEADER.archiveSize);
  header.writeDoubleLE(indexOffset, HEADER.indexOffset);
  header.writeDoubleLE(index.length, HEADER.indexSize);
  header.writeDoubleLE(loader?.offset ?? 0, HEADER.loaderOffset);
  header.writeDoubleLE(loader?.storedSize ?? 0, HEADER.loaderSize);
  createHash('sha256').update(index).digest().copy(header, HEADER.indexDigest);
  return { size: end + END_OF_TAR, assetSize, members };
}

/** Gathers small writes. */
function fileWriter(fd: number, start: number): { write(bytes: Uint8Array): void; flush(): number } {
  const buffer = Buffer.allocUnsafe(PART_SIZE);
  let position = start;
  let buffered = 0;
  function flush(): number {
    writeAll(fd, buffer.subarray(0, buffered), position);
    position += buffered;
    buffered = 0;
    return position - start;
  }
  function write(bytes: Uint8Array): void {
    if (buffered + bytes.length > PART_SIZE) flush();
    if (bytes.length < PART_SIZE) {
      buffer.set(bytes, buffered);
      buffered += bytes.length;
    } else {
      writeAll(fd, bytes, position);
      position += bytes.length;
    }
  }
  return { write, flush };
}

export async function writeArchive(
  plan: ArchivePlan,
  fd: number,
  offset: number,
  onWritten: (bytes: number) => Promise<void> | void,
): Promise<void> {
  const tar = pack();
  const file = fileWriter(fd, offset);
  async function produce(): Promise<void> {
    for (const { name, size, parts } of plan.members) {
      const sink = tar.entry({ name, size, mode: 0o644, mtime: EPOCH }).on('error', () => {});
      const closed = new Promise<void>((resolve) => sink.once('close', resolve));
      for (const part of parts()) {
        if (!sink.write(part) && size > PART_SIZE)
          await Promise.race([new Promise<void>((resolve) => sink.once('drain', resolve)), closed]);
        await onWritten(part.length);
      }
      sink.end(undefined);
      await closed;
    }
    tar.finalize();
  }
  async function consume(): Promise<void> {
    for await (const bytes of tar) file.write(bytes as Uint8Array);
  }
  await Promise.all([produce(), consume()]).finally(() => tar.destroy());
  const written = file.flush();
  if (written !== plan.size) throw new Error(`The archive has ${written} bytes, but ${plan.size} were planned.`);
}
