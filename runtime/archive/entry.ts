import type { Readable } from 'node:stream';
import type { Checksums } from './checksums';
import { type BlockSource, readContent, streamContent } from './content';
import {
  BLOCK_SIZE,
  DIGEST_SIZE,
  FLAG,
  GZIP_TRAILER_SIZE,
  INDEX,
  KINDS,
  RECORD,
  RECORD_SIZE,
  type ReadBytes,
} from './format';
import type { ArchiveEntry, EntryKind } from './types';

export interface Index {
  readonly bytes: Buffer;
  readonly view: DataView;
  /** Of `bytes`, in the archive. */
  readonly offset: number;
  readonly readBytes: ReadBytes;
  readonly checksums: Checksums;
}

/** A number in the index, outside the records. */
export function checkedU32({ view, offset, checksums }: Index, at: number): number {
  checksums.check(offset + at, Uint32Array.BYTES_PER_ELEMENT);
  return view.getUint32(at, true);
}

/** A view of one record. Fields are decoded when they are asked for. */
export class IndexedEntry implements ArchiveEntry, BlockSource {
  readonly path: string;
  readonly #index: Index;
  readonly #start: number;

  constructor(
    index: Index,
    readonly id: number,
  ) {
    this.#index = index;
    this.#start = INDEX.records + id * RECORD_SIZE;
    index.checksums.check(index.offset + this.#start, RECORD_SIZE);
    this.path = this.#text(RECORD.pathOffset, RECORD.pathSize);
  }

  #u32(field: number): number {
    return this.#index.view.getUint32(this.#start + field, true);
  }

  #f64(field: number): number {
    return this.#index.view.getFloat64(this.#start + field, true);
  }

  #has(flag: number): boolean {
    return (this.#index.view.getUint8(this.#start + RECORD.flags) & flag) !== 0;
  }

  #text(offsetField: number, sizeField: number): string {
    const offset = this.#u32(offsetField);
    const size = this.#u32(sizeField);
    this.#index.checksums.check(this.#index.offset + offset, size);
    return this.#index.bytes.toString('utf8', offset, offset + size);
  }

  #checkedBytes(offset: number, length: number): Buffer {
    this.#index.checksums.check(offset, length, this.path);
    return this.#index.readBytes(offset, length);
  }

  get name(): string {
    return this.path.slice(this.path.lastIndexOf('/') + 1);
  }
  get kind(): EntryKind {
    return KINDS[this.#index.view.getUint8(this.#start + RECORD.kind)] ?? 'file';
  }
  get size(): number {
    return this.#f64(RECORD.size);
  }
  get storedSize(): number {
    return this.#f64(RECORD.storedSize);
  }
  get gzipped(): boolean {
    return this.#has(FLAG.gzipped);
  }
  get digest(): string {
    return this.#index.bytes.toString('hex', this.#start + RECORD.digest, this.#start + RECORD.digest + DIGEST_SIZE);
  }
  get mimeType(): string {
    return this.#text(RECORD.textOffset, RECORD.textSize);
  }
  get target(): string {
    return this.#text(RECORD.textOffset, RECORD.textSize);
  }
  get mode(): number {
    return this.kind !== 'file' || this.#has(FLAG.executable) ? 0o755 : 0o644;
  }
  get isPublic(): boolean {
    return this.#has(FLAG.isPublic);
  }
  get needsDisk(): boolean {
    return this.#has(FLAG.needsDisk);
  }

  children(): ArchiveEntry[] {
    const first = this.#u32(RECORD.listStart);
    const length = this.kind === 'folder' ? this.#u32(RECORD.listLength) : 0;
    return Array.from({ length }, (_, position) => new IndexedEntry(this.#index, first + position));
  }

  stored(): Buffer {
    return this.storedPart(0, this.storedSize);
  }

  storedUnchecked(): Buffer {
    return this.#index.readBytes(this.#f64(RECORD.offset), this.storedSize);
  }

  isChecked(): boolean {
    return this.#index.checksums.hasPassed(this.#f64(RECORD.offset), this.storedSize);
  }

  storedPart(start: number, end: number): Buffer {
    return this.#checkedBytes(this.#f64(RECORD.offset) + start, end - start);
  }

  storedBlock(block: number): Buffer {
    const startOf = (position: number): number =>
      position * BLOCK_SIZE < this.size
        ? checkedU32(this.#index, this.#u32(RECORD.listStart) + position * Uint32Array.BYTES_PER_ELEMENT)
        : this.storedSize - GZIP_TRAILER_SIZE;
    return this.storedPart(startOf(block), startOf(block + 1));
  }

  brotli(): Buffer | undefined {
    const size = this.#u32(RECORD.brotliSize);
    return size > 0 ? this.#checkedBytes(this.#f64(RECORD.brotliOffset), size) : undefined;
  }

  content(): Buffer {
    const content = Buffer.allocUnsafeSlow(this.size);
    readContent(this, content, 0);
    return content;
  }

  read(target: Uint8Array, position: number): number {
    return readContent(this, target, position);
  }

  stream(start = 0, end = this.size): Readable {
    return streamContent(this, start, Math.min(end, this.size));
  }
}
