import { BoundedMap } from '../core/bounded-map';
import { type EntryStore, entrySize } from './entry';

export function memoryEntries(maxSize: number): EntryStore {
  const entries = new BoundedMap(maxSize, entrySize);
  return {
    get: (key) => entries.get(key),
    set: (key, entry) => void entries.set(key, entry),
    deleteByPath(matches) {
      for (const [key, { path }] of entries.entries()) if (matches(path)) entries.delete(key);
    },
  };
}
