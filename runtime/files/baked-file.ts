import { Readable } from 'node:stream';
import { copiedChunks } from './copied-chunks';
import { EntryStream } from './entry-stream';
import { closedError, ReadOnlyError } from './errors';
import type { FileEntry } from './file-source';

export interface WriteToOptions {
  /** Send the bytes as they are stored (see `storedEncoding`) instead of the content. Default: false. */
  readonly stored?: boolean;
  /** End the destination afterwards. Default: false. */
  readonly end?: boolean;
}

function checkOffset(name: string, value: number): void {
  if (Number.isSafeInteger(value) && value >= 0) return;
  throw new RangeError(`"${name}" must be a whole number of bytes, 0 or more, but it is ${value}.`);
}

/** One reader of one file: a readable stream with a position of its own. */
export class BakedFile extends EntryStream {
  readonly path: string;
  /** Of the content, in bytes. */
  readonly size: number;
  readonly #entry: FileEntry;

  constructor(entry: FileEntry) {
    super(entry);
    this.#entry = entry;
    this.path = entry.path;
    this.size = entry.size;
  }

  get mimeType(): string {
    return this.#entry.mimeType;
  }

  /** SHA-256 of the content, in hex. */
  get digest(): string {
    return this.#entry.digest;
  }

  /** True for a file that was gzip already. It is stored and read as it is. */
  get compressed(): boolean {
    return /\.gz$/i.test(this.path);
  }

  /** The size of `view()`. */
  get compressedSize(): number {
    return this.#entry.stored('gzip')?.length ?? this.size;
  }

  /** "gzip" if `view()` has to be inflated to give the content. */
  get storedEncoding(): 'gzip' | 'identity' {
    return this.#entry.stored('gzip') ? 'gzip' : 'identity';
  }

  /** A copy of the content from `start` up to, but not including, `end`. The position plays no part. */
  buffer(start = 0, end = this.size): Buffer {
    this.#checkRange(start, end);
    const bytes = Buffer.allocUnsafeSlow(Math.max(0, Math.min(end, this.size) - start));
    return bytes.subarray(0, this.#fill(bytes, start));
  }

  text(encoding: BufferEncoding = 'utf8'): string {
    return this.buffer().toString(encoding);
  }

  /** The content as URL-safe Base64, without padding. */
  toEncoded(): string {
    return this.text('base64url');
  }

  /** The stored bytes, without a copy. In an executable this memory is read-only, and a write kills the process. */
  view(): Buffer {
    this.#checkOpen();
    return this.#entry.stored('gzip') ?? this.#entry.stored('identity') ?? this.buffer();
  }

  /** A separate stream of the content from `start` up to, but not including, `end`. */
  stream(start = 0, end = this.size): Readable {
    this.#checkRange(start, end);
    const limit = Math.min(end, this.size);
    return start < limit ? this.#entry.stream(start, limit) : Readable.from([], { objectMode: false });
  }

  /** Like `stream()`, as a web stream. */
  webStream(start = 0, end = this.size): ReadableStream<Uint8Array> {
    const chunks = this.stream(start, end)[Symbol.asyncIterator]();
    return new ReadableStream({
      async pull(controller) {
        const { done, value } = await chunks.next();
        if (done) controller.close();
        else controller.enqueue(value);
      },
      cancel: async () => void (await chunks.return?.()),
    });
  }

  /** Sends the whole file, at the pace that the destination takes it. */
  writeTo(destination: NodeJS.WritableStream, { stored = false, end = false }: WriteToOptions = {}): Promise<void> {
    const { pipeline }: typeof import('node:stream/promises') = require('node:stream/promises');
    const source = stored ? Readable.from(copiedChunks(this.view()), { objectMode: false }) : this.stream();
    return pipeline(source, destination, { end });
  }

  /** As for any readable stream. */
  override read(size?: number): Buffer | string | null;
  /** Fills `target` and returns the number of bytes; 0 at the end. A given `position` leaves the file's own alone. */
  override read(target: Uint8Array, position?: number): number;
  override read(request?: number | Uint8Array, position?: number): Buffer | string | null | number {
    // Node itself calls read(0), and read() on a flowing stream, where nobody could catch an error.
    if (request !== 0 && !(request === undefined && this.readableFlowing)) this.#checkOpen();
    if (!(request instanceof Uint8Array)) return super.read(request);
    const start = position ?? this.position;
    checkOffset('position', start);
    const count = this.#fill(request, start);
    if (position === undefined) this.moveTo(start + count);
    return count;
  }

  override pipe<Target extends NodeJS.WritableStream>(destination: Target, options?: { end?: boolean }): Target {
    this.#checkOpen();
    return super.pipe(destination, options);
  }

  /** Leaving the loop early keeps the file open, at its position. */
  override [Symbol.asyncIterator](): NodeJS.AsyncIterator<Buffer> {
    this.#checkOpen();
    return this.iterator({ destroyOnReturn: false });
  }

  override write(..._ignored: unknown[]): never {
    this.#checkOpen();
    throw new ReadOnlyError(this.path);
  }

  rewind(): void {
    this.#checkOpen();
    this.moveTo(0);
  }

  close(): void {
    this.destroy();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  override async [Symbol.asyncDispose](): Promise<void> {
    this.close();
  }

  #fill(target: Uint8Array, start: number): number {
    let filled = 0;
    while (filled < target.length && start + filled < this.size) {
      const count = this.#entry.read(target.subarray(filled), start + filled);
      if (count === 0) break;
      filled += count;
    }
    return filled;
  }

  #checkRange(start: number, end: number): void {
    this.#checkOpen();
    checkOffset('start', start);
    if (end !== Number.POSITIVE_INFINITY) checkOffset('end', end);
  }

  #checkOpen(): void {
    if (this.destroyed) throw closedError(this.path);
  }
}
