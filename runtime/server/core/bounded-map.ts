import type { LRUCache } from 'lru-cache';

/** Roughly what the map's own bookkeeping costs. */
const BYTES_PER_ENTRY = 200;

/** A map that drops the entries used longest ago to stay within `maxSize` bytes, so clients may choose its keys. */
export class BoundedMap<Value extends object> {
  private values: LRUCache<string, Value> | undefined;

  constructor(
    private readonly maxSize: number,
    private readonly sizeOf: (value: Value) => number = () => 0,
  ) {}

  get(key: string): Value | undefined {
    return this.values?.get(key);
  }

  set(key: string, value: Value): Value {
    this.values ??= this.create();
    // A copy, since a string that was cut from a long one keeps all of that alive.
    this.values.set(Buffer.from(key, 'utf16le').toString('utf16le'), value);
    return value;
  }

  delete(key: string): void {
    this.values?.delete(key);
  }

  entries(): [string, Value][] {
    return [...(this.values?.entries() ?? [])];
  }

  private create(): LRUCache<string, Value> {
    const library: typeof import('lru-cache') = require('lru-cache');
    return new library.LRUCache({
      maxSize: Math.ceil(this.maxSize),
      sizeCalculation: (value, key) => BYTES_PER_ENTRY + key.length + this.sizeOf(value),
    });
  }
}
