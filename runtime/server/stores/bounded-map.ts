export interface BoundedMap<Value> {
  get(key: string): Value | undefined;
  set(key: string, value: Value): unknown;
  delete(key: string): unknown;
  entries(): Iterable<[string, Value]>;
}

/** Roughly what the map's own bookkeeping costs. */
const BYTES_PER_ENTRY = 200;

/** A map that drops the entries used longest ago to stay within `maxSize` bytes. */
export function boundedMap<Value extends object>(maxSize: number, sizeOf: (value: Value) => number): BoundedMap<Value> {
  const { LRUCache }: typeof import('lru-cache') = require('lru-cache');
  return new LRUCache<string, Value>({
    maxSize: Math.ceil(maxSize),
    sizeCalculation: (value, key) => BYTES_PER_ENTRY + key.length + sizeOf(value),
  });
}
