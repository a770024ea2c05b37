import { EventEmitter } from 'node:events';

import fs = require('node:fs');

import type { Interface } from 'node:readline';
import { toOptions } from './arguments';
import { read, readv } from './descriptor-routes';
import { codedError, type SystemCode, systemError } from './errors';
import { runAsPromise } from './forms';
import type { OpenFile } from './open-file';
import { fileResult } from './read-routes';
import { statsOf } from './stats';

const WEB_CHUNK_SIZE = 16384;
const CLOSED = -1;

/** What `fs.promises.open` gives for a baked file. Node's own class needs a native handle. */
export class FileHandle extends EventEmitter {
  #file: OpenFile | undefined;
  #isLocked = false;

  constructor(file: OpenFile) {
    super();
    this.#file = file;
  }

  get fd(): number {
    return this.#file?.descriptor ?? CLOSED;
  }

  read(...args: unknown[]): Promise<{ bytesRead: number; buffer: NodeJS.ArrayBufferView }> {
    return this.#run('read', (file) => read(file, args));
  }

  readv(buffers: NodeJS.ArrayBufferView[], position?: number): Promise<{ bytesRead: number }> {
    return this.#run('readv', (file) => ({ bytesRead: readv(file, buffers, position), buffers }));
  }

  readFile(options?: unknown): Promise<Buffer | string> {
    return this.#run('readFile', (file) => fileResult(() => file.readToEnd(), toOptions(options)), options);
  }

  stat(options?: unknown): Promise<fs.Stats | fs.BigIntStats> {
    return this.#run('fstat', (file) => statsOf(file.entry, toOptions(options).bigint));
  }

  createReadStream(options?: object): fs.ReadStream {
    return this.#own(fs.createReadStream('', this.#streamOptions(options)));
  }

  createWriteStream(options?: object): fs.WriteStream {
    return this.#own(fs.createWriteStream('', this.#streamOptions(options)));
  }

  readLines(options?: object): Interface {
    const readline: typeof import('node:readline') = require('node:readline');
    return readline.createInterface({ input: this.createReadStream(options), crlfDelay: Number.POSITIVE_INFINITY });
  }

  readableWebStream({ autoClose = false } = {}): ReadableStream<Uint8Array> {
    if (!this.#file || this.#isLocked) {
      throw codedError('ERR_INVALID_STATE', `Invalid state: The FileHandle is ${this.#file ? 'locked' : 'closed'}`);
    }
    this.#isLocked = true;
    const finish = async (): Promise<void> => (autoClose ? this.close() : undefined);
    return new ReadableStream({
      type: 'bytes',
      pull: async (controller) => {
        const chunk = new Uint8Array(WEB_CHUNK_SIZE);
        const bytesRead = this.#file ? (await this.read(chunk)).bytesRead : 0;
        if (bytesRead > 0) return controller.enqueue(chunk.subarray(0, bytesRead));
        await finish();
        controller.close();
        (controller.byobRequest as { respond(count: number): void } | null | undefined)?.respond(0);
      },
      cancel: finish,
    });
  }

  /** Bound, as in Node. */
  close = async (): Promise<void> => {
    if (!this.#file) return;
    this.#file.close();
    this.#file = undefined;
    this.emit('close');
  };

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  sync = (): Promise<void> => this.#run('fsync', () => undefined);
  datasync = (): Promise<void> => this.#run('fdatasync', () => undefined);
  write = this.#refusing('EBADF', 'write');
  writev = this.#refusing('EBADF', 'write');
  writeFile = this.#refusing('EBADF', 'write');
  appendFile = this.#refusing('EBADF', 'write');
  truncate = this.#refusing('EINVAL', 'ftruncate');
  chmod = this.#refusing('EROFS', 'fchmod');
  chown = this.#refusing('EROFS', 'fchown');
  utimes = this.#refusing('EROFS', 'futime');

  #refusing(code: SystemCode, syscall: string): () => Promise<never> {
    return () =>
      this.#run(syscall, () => {
        throw systemError(code, syscall);
      });
  }

  #run<Result>(syscall: string, job: (file: OpenFile) => Result, options?: unknown): Promise<Awaited<Result>> {
    const file = this.#file;
    if (!file) return Promise.reject(Object.assign(codedError('EBADF', 'file closed'), { syscall }));
    return runAsPromise(() => job(file), [this, options]);
  }

  #streamOptions(options?: object): object {
    const close = (_descriptor: number, done: () => void): void => void this.close().then(done);
    return { ...options, fd: this.fd, fs: { read: fs.read, write: fs.write, fsync: fs.fsync, close } };
  }

  #own<Stream extends fs.ReadStream | fs.WriteStream>(stream: Stream): Stream {
    this.once('close', () => stream.close());
    return stream;
  }
}
