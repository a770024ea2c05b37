import fs = require('node:fs');

import { codedError } from './errors';
import { runAsPromise } from './forms';

type Callback<Result> = (error: Error | null, result?: Result) => void;

function settle<Result>(job: () => Result, callback?: Callback<Result>): Promise<Result> | undefined {
  const promise = runAsPromise(job);
  if (!callback) return promise;
  // Outside the promise, what the callback throws is an uncaught exception and not a rejection.
  promise.then(
    (result) => process.nextTick(callback, null, result),
    (error) => process.nextTick(callback, error),
  );
  return undefined;
}

class Dir {
  readonly #path: string;
  #items: Iterator<fs.Dirent, undefined> | undefined;

  constructor(path: string, items: fs.Dirent[]) {
    this.#path = path;
    this.#items = items.values();
  }

  get path(): string {
    return this.#path;
  }

  readSync(): fs.Dirent | null {
    return this.#openItems().next().value ?? null;
  }

  read(callback?: Callback<fs.Dirent | null>): Promise<fs.Dirent | null> | undefined {
    return settle(() => this.readSync(), callback);
  }

  closeSync(): void {
    this.#openItems();
    this.#items = undefined;
  }

  close(callback?: Callback<void>): Promise<void> | undefined {
    return settle(() => this.closeSync(), callback);
  }

  async *entries(): AsyncGenerator<fs.Dirent> {
    try {
      for (let item = this.readSync(); item; item = this.readSync()) yield item;
    } finally {
      this.closeSync();
    }
  }

  [Symbol.asyncIterator](): AsyncGenerator<fs.Dirent> {
    return this.entries();
  }

  [Symbol.dispose](): void {
    this.#items = undefined;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#items = undefined;
  }

  #openItems(): Iterator<fs.Dirent, undefined> {
    if (!this.#items) throw codedError('ERR_DIR_CLOSED', 'Directory handle was closed');
    return this.#items;
  }
}

/** Node's own class needs a native handle, so this one only passes for it in `instanceof`. */
export function openDir(path: string, items: fs.Dirent[]): object {
  Object.setPrototypeOf(Dir.prototype, fs.Dir.prototype);
  return new Dir(path, items);
}
