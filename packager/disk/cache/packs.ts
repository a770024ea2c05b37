// A pack is a file of cached bytes, laid end to end. It is written by one build and never changed.
import { createHash, randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { readInto, writeAll } from '../disk-file';
import { fingerprint } from './fingerprint';

export interface PackSeal {
  readonly fingerprint: string;
  readonly digest: string;
  readonly size: number;
}

const BUFFER_SIZE = 1024 * 1024;
export const PACK_ENDING = '.pack';

function digestOf(fd: number, size: number): string {
  const hash = createHash('sha256');
  const scratch = Buffer.allocUnsafe(BUFFER_SIZE);
  for (let position = 0; position < size; position += BUFFER_SIZE) hash.update(readInto(fd, scratch, position));
  return hash.digest('hex');
}

export interface OpenPack {
  readonly fd: number;
  readonly seal: PackSeal;
}

/** Undefined if it is gone or damaged. Once open, it can be read even if another build deletes it. */
export function openPack(file: string, seal: PackSeal): OpenPack | undefined {
  let fd: number | undefined;
  try {
    fd = fs.openSync(file, 'r');
    const stats = fs.fstatSync(fd);
    const intact = fingerprint(stats) === seal.fingerprint || digestOf(fd, stats.size) === seal.digest;
    if (intact) return { fd, seal: { ...seal, fingerprint: fingerprint(stats) } };
  } catch {
    // What can't be read is made again.
  }
  if (fd !== undefined) fs.closeSync(fd);
  return undefined;
}

export class PackWriter {
  readonly name = `${process.pid}-${randomBytes(6).toString('hex')}${PACK_ENDING}`;
  readonly file: string;
  readonly fd: number;
  size = 0;
  readonly #hash = createHash('sha256');
  readonly #buffer = Buffer.allocUnsafe(BUFFER_SIZE);
  #buffered = 0;

  constructor(folder: string) {
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    this.file = path.join(folder, this.name);
    this.fd = fs.openSync(this.file, 'wx+', 0o600);
  }

  append(bytes: Buffer): void {
    this.#hash.update(bytes);
    if (this.#buffered + bytes.length > BUFFER_SIZE) this.flush();
    if (bytes.length > BUFFER_SIZE) writeAll(this.fd, bytes, this.size);
    else this.#buffered += bytes.copy(this.#buffer, this.#buffered);
    this.size += bytes.length;
  }

  flush(): void {
    writeAll(this.fd, this.#buffer.subarray(0, this.#buffered), this.size - this.#buffered);
    this.#buffered = 0;
  }

  seal(): PackSeal {
    this.flush();
    return { fingerprint: fingerprint(fs.fstatSync(this.fd)), digest: this.#hash.digest('hex'), size: this.size };
  }
}
