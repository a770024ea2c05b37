// Keeps V8's code for the modules that a command loads without a code cache from the build. No build can tell which
// files a computed name will lead to, and compiling all of them would double the executable. The file in the store is
//
//   u32 size of the index | the index, as JSON: { key: [offset, size, CRC-32] } | the caches
//
// It is only ever an aid: whatever goes wrong here, the modules are compiled from their source.
import fs = require('node:fs');
import path = require('node:path');

import type { Script } from 'node:vm';
import { cachePlaces } from './places';
import { attempt, draftIn, markUsed, openStore, sweep } from './store';

type Index = Record<string, [offset: number, size: number, crc: number]>;

const SIZE_FIELD = 4;
const LARGEST_FILE = 96 * 2 ** 20;
/** Less new source than this compiles in a few milliseconds. */
const WORTH_SAVING = 64 * 1024;
/** For a process that may never exit by itself. */
const SAVE_AFTER_MS = 3000;

// The app may replace these later, with a mock or with our own view of baked files.
const { openSync, readSync, writeFileSync, renameSync } = fs;
const { crc32 } = require('node:zlib') as { crc32?: (data: Buffer | string) => number };

export class WarmCode {
  readonly #fresh = new Map<string, Script>();
  #freshSize = 0;
  #file: string | undefined;
  #descriptor = -1;
  #index: Index = {};
  #start = 0;

  /** `identity` differs between programs, and between V8s that would refuse each other's code. */
  constructor(identity: string) {
    for (const place of crc32 ? cachePlaces() : []) {
      attempt(() => {
        this.#file = path.join(openStore(place.open()), `code-${crc32?.(identity).toString(16)}`);
      });
      if (this.#file) break;
    }
    attempt(() => {
      this.#descriptor = openSync(this.#file as string, 'r');
      const size = this.#read(0, SIZE_FIELD).readUInt32LE();
      this.#index = JSON.parse(String(this.#read(SIZE_FIELD, Math.min(size, LARGEST_FILE))));
      this.#start = SIZE_FIELD + size;
      markUsed(this.#file as string);
    });
  }

  #read(position: number, size: number): Buffer {
    const bytes = Buffer.allocUnsafeSlow(size);
    return bytes.subarray(0, readSync(this.#descriptor, bytes, 0, size, position));
  }

  get(key: string): Buffer | undefined {
    if (!Object.hasOwn(this.#index, key)) return undefined;
    try {
      const [offset, size, crc] = this.#index[key] as Index[string];
      const bytes = this.#read(this.#start + offset, size);
      // V8 trusts a cache, and would crash on a damaged one.
      return crc32?.(bytes) === crc ? bytes : undefined;
    } catch {
      return undefined;
    }
  }

  /** The code is taken at the end, when it holds the functions that were called. */
  add(key: string, script: Script, sourceSize: number): void {
    if (!this.#file) return;
    this.#fresh.set(key, script);
    const wasWorthIt = this.#freshSize >= WORTH_SAVING;
    this.#freshSize += sourceSize;
    if (wasWorthIt || this.#freshSize < WORTH_SAVING) return;
    const save = (): void => attempt(() => this.#save());
    process.once('exit', save);
    (require('node:timers') as typeof import('node:timers')).setTimeout(save, SAVE_AFTER_MS).unref();
  }

  #save(): void {
    if (this.#fresh.size === 0) return;
    const index: Index = {};
    const parts: Buffer[] = [];
    let offset = 0;
    for (const key of new Set([...this.#fresh.keys(), ...Object.keys(this.#index)])) {
      const bytes = this.#fresh.get(key)?.createCachedData() ?? this.get(key);
      if (!bytes || offset + bytes.length > LARGEST_FILE) continue;
      index[key] = [offset, bytes.length, crc32?.(bytes) ?? 0];
      offset += bytes.length;
      parts.push(bytes);
    }
    this.#fresh.clear();
    const json = Buffer.from(JSON.stringify(index));
    const size = Buffer.alloc(SIZE_FIELD);
    size.writeUInt32LE(json.length);
    const store = path.dirname(this.#file as string);
    const draft = draftIn(store);
    writeFileSync(draft, Buffer.concat([size, json, ...parts]), { mode: 0o600, flag: 'wx' });
    renameSync(draft, this.#file as string);
    sweep(store);
  }
}
