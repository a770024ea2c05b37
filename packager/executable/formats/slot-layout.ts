// A base is an executable whose archive is empty, and whose blob lies behind everything that has a fixed address:
//
//   Node | the blob's head | the blob's tail | zeros | trailer
//                          ^ offset
//
// An archive of any size fits in at `offset`. The zeros grow so that the trailer moves by a multiple of `alignment`,
// and each size and position in the headers that spans the archive grows by as much. Node ignores the zeros.
import fs from 'node:fs';
import { ASSET_LENGTH_SIZE } from './blob';
import { alignUp, readAt, writeAt } from './bytes';

/** A little-endian number in the base. */
export interface Field {
  readonly position: number;
  readonly size: 4 | 8;
}

export interface SlotLayout {
  readonly offset: number;
  readonly blobTailSize: number;
  readonly alignment: number;
  readonly growing: readonly Field[];
}

export interface Base {
  readonly parts: readonly Buffer[];
  readonly layout: SlotLayout;
}

export const field32 = (position: number): Field => ({ position, size: 4 });
export const field64 = (position: number): Field => ({ position, size: 8 });

/** postject's output is not laid out as a slot needs it. */
export class UnexpectedLayout extends Error {}

export function assume(condition: unknown, assumption: string): asserts condition {
  if (!condition) throw new UnexpectedLayout(assumption);
}

export function addToField(fd: number, { position, size }: Field, amount: number): void {
  const bytes = readAt(fd, position, size);
  if (size === 4) bytes.writeUInt32LE(bytes.readUInt32LE() + amount);
  else bytes.writeBigUInt64LE(bytes.readBigUInt64LE() + BigInt(amount));
  writeAt(fd, position, bytes);
}

/** Completes a copy of a base, in which the archive has overwritten `rest`, the bytes from `layout.offset` on. */
export function closeSlot(fd: number, layout: SlotLayout, rest: Buffer, archiveSize: number): void {
  const { offset, blobTailSize } = layout;
  const growth = alignUp(archiveSize, layout.alignment);
  const paddedTail = Buffer.concat([rest.subarray(0, blobTailSize)], blobTailSize + growth - archiveSize);
  writeAt(fd, offset + archiveSize, paddedTail);
  writeAt(fd, offset + growth + blobTailSize, rest.subarray(blobTailSize));
  fs.ftruncateSync(fd, offset + growth + rest.length);
  addToField(fd, field64(offset - ASSET_LENGTH_SIZE), archiveSize);
  for (const field of layout.growing) addToField(fd, field, growth);
}
