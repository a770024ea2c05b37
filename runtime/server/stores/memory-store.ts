import { BoundedMap } from '../core/bounded-map';
import { positiveNumber, refuseUnknownOptions } from '../core/check-options';
import { SECOND, type Store } from './store';

export interface MemoryStoreOptions {
  /** In bytes; past it, what was used longest ago is dropped. Default: 32 MB. */
  readonly maxSize?: number;
}

interface Item {
  readonly value: string;
  readonly expires: number;
}

const DEFAULT_MAX_SIZE = 32 * 1024 * 1024;

/** A store for one process. */
export function memoryStore(options: MemoryStoreOptions = {}): Store {
  refuseUnknownOptions('memoryStore()', options, ['maxSize']);
  const maxSize = positiveNumber('maxSize', options.maxSize ?? DEFAULT_MAX_SIZE, 'bytes');
  const items = new BoundedMap<Item>(maxSize, ({ value }) => value.length);
  const live = (key: string): Item | undefined => {
    const item = items.get(key);
    return item && item.expires > Date.now() ? item : undefined;
  };
  return {
    get: (key) => live(key)?.value,
    set: (key, value, ttl) => void items.set(key, { value, expires: Date.now() + ttl * SECOND }),
    delete: (key) => items.delete(key),
    increment(key, ttl) {
      const now = Date.now();
      const { value, expires } = live(key) ?? { value: '0', expires: now + ttl * SECOND };
      const count = Number(value) + 1;
      items.set(key, { value: String(count), expires });
      return { count, ttl: (expires - now) / SECOND };
    },
  };
}
