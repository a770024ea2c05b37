import fs from 'node:fs';

export interface Range {
  readonly start: number;
  readonly end: number;
}

export const alignUp = (size: number, alignment: number): number => Math.ceil(size / alignment) * alignment;

export const readUint64 = (bytes: Buffer, position: number): number => Number(bytes.readBigUInt64LE(position));

export function writeUint64(bytes: Buffer, value: number, position: number): void {
  bytes.writeBigUInt64LE(BigInt(value), position);
}

/** Text that ends at a zero byte, or after `maxLength` bytes. */
export function readCString(bytes: Buffer, position: number, maxLength = 4096): string {
  const field = bytes.subarray(position, position + maxLength);
  return field.toString('utf8', 0, field.includes(0) ? field.indexOf(0) : field.length);
}

export function readAt(fd: number, position: number, length: number): Buffer {
  const bytes = Buffer.allocUnsafe(length);
  for (let done = 0; done < length; ) {
    const count = fs.readSync(fd, bytes, done, length - done, position + done);
    if (count === 0) throw new RangeError(`The file ends before byte ${position + length}.`);
    done += count;
  }
  return bytes;
}

export function writeAt(fd: number, position: number, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length; ) done += fs.writeSync(fd, bytes, done, bytes.length - done, position + done);
}
