import type { ArchiveEntry } from '../archive/types';
import { systemError } from './errors';

/** No kernel hands out descriptors this high, and Node accepts them up to 2 ** 31 - 1. */
const FIRST_DESCRIPTOR = 2 ** 30;
const DESCRIPTOR_COUNT = 2 ** 30;

const openFiles = new Map<unknown, OpenFile>();
/** Each thread has its own table. A random start keeps another thread's descriptor from naming a file here. */
let lastOffset = Math.floor(Math.random() * DESCRIPTOR_COUNT);

function freeDescriptor(): number {
  do lastOffset = (lastOffset + 1) % DESCRIPTOR_COUNT;
  while (openFiles.has(FIRST_DESCRIPTOR + lastOffset));
  return FIRST_DESCRIPTOR + lastOffset;
}

export class OpenFile {
  readonly descriptor = freeDescriptor();
  #position = 0;

  constructor(readonly entry: ArchiveEntry) {
    openFiles.set(this.descriptor, this);
  }

  static find(descriptor: unknown): OpenFile | undefined {
    return openFiles.get(descriptor);
  }

  /** With no position, reads at the file's own and moves that on. */
  read(target: Uint8Array, position?: number): number {
    if (this.entry.kind === 'folder') throw systemError('EISDIR', 'read');
    const start = position ?? this.#position;
    const count = start < this.entry.size ? this.entry.read(target, start) : 0;
    if (position === undefined) this.#position += count;
    return count;
  }

  readToEnd(): Buffer {
    const rest = Buffer.allocUnsafeSlow(this.entry.size - this.#position);
    return rest.subarray(0, this.read(rest));
  }

  close(): void {
    openFiles.delete(this.descriptor);
  }
}
