import { Duplex, type DuplexOptions, type Readable } from 'node:stream';
import { CHUNK_SIZE } from './copied-chunks';
import type { FileEntry } from './file-source';

/**
 * It is a Duplex with its writing side off, since Node takes any other stream with a `write` method for writable
 * and waits for it to finish. It reads nothing ahead, and stays open at the end so that it can start again.
 */
const OPTIONS: DuplexOptions & { writable: boolean } = { writable: false, highWaterMark: 0, autoDestroy: false };

/** A Node stream of a file's content that can move to another position at any time, also after its end. */
export class EntryStream extends Duplex {
  readonly #entry: FileEntry;
  /** How far the content has been pushed. */
  #fetched = 0;
  #chunks: { stream: Readable; iterator: AsyncIterator<Buffer> } | undefined;
  /** Identifies the `_read` call that is yet to be answered. */
  #request: symbol | undefined;
  #pushedEnd = false;
  #discarding = false;

  constructor(entry: FileEntry) {
    super(OPTIONS);
    this.#entry = entry;
  }

  /** The offset of the next byte to be read. */
  get position(): number {
    return this.#fetched - this.readableLength;
  }

  protected moveTo(position: number): void {
    const wasWaiting = this.#request !== undefined;
    this.#release();
    if (this.#pushedEnd) this.#startAgain();
    else this.#discardBuffered();
    this.#fetched = position;
    if (wasWaiting || this.#request) this.#fetch();
  }

  /** @internal */
  override _read(): void {
    const remaining = this.#entry.size - this.#fetched;
    if (this.#discarding) this.#request = Symbol();
    else if (remaining <= 0 || this.#entry.size > CHUNK_SIZE) this.#fetch();
    else {
      const chunk = Buffer.allocUnsafeSlow(remaining);
      const count = this.#entry.read(chunk, this.#fetched);
      if (count > 0) this.#deliver(chunk.subarray(0, count));
      else this.#fetch();
    }
  }

  /** @internal */
  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#release();
    this.unpipe();
    done(error);
  }

  /** @internal */
  override emit(event: string | symbol, ...values: unknown[]): boolean {
    const isStale = (event === 'data' && this.#discarding) || (event === 'end' && !this.readableEnded);
    return !isStale && super.emit(event, ...values);
  }

  #fetch(): void {
    const request = Symbol();
    this.#request = request;
    this.#nextChunk().then(
      (chunk) => this.#request === request && this.#deliver(chunk),
      (error) => this.#request === request && this.destroy(error),
    );
  }

  async #nextChunk(): Promise<Buffer | null> {
    if (!this.#chunks) {
      if (this.#fetched >= this.#entry.size) return null;
      const stream = this.#entry.stream(this.#fetched);
      this.#chunks = { stream, iterator: stream[Symbol.asyncIterator]() };
    }
    return (await this.#chunks.iterator.next()).value ?? null;
  }

  #deliver(chunk: Buffer | null): void {
    this.#request = undefined;
    this.#fetched += chunk?.length ?? 0;
    this.#pushedEnd = chunk === null;
    this.push(chunk);
  }

  #release(): void {
    this.#chunks?.stream.destroy();
    this.#chunks = undefined;
    this.#request = undefined;
  }

  #discardBuffered(): void {
    this.#discarding = true;
    while (this.readableLength > 0) super.read();
    this.#discarding = false;
  }

  /** A stream's end is final, but running the constructor on it again gives it a new state and keeps its listeners. */
  #startAgain(): void {
    const encoding = this.readableEncoding ?? undefined;
    // Earlier readers have seen the end, and some, like Readable.toWeb(), throw if more data comes.
    this.unpipe().removeAllListeners('data');
    Reflect.apply(Duplex, this, [{ ...OPTIONS, encoding }]);
    // Each pipeline() leaves listeners behind.
    this.setMaxListeners(0);
    this.#pushedEnd = false;
  }
}
