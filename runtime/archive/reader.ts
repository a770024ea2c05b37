import { type Index, IndexedEntry, type ReadBytes } from './entry';
import { comparable, HEADER, HEADER_OFFSET, HEADER_SIZE, hashPath, INDEX, RECORD_SIZE, SLOT_SIZE } from './format';
import type { Archive, ArchiveEntry } from './types';

const viewOf = (bytes: Buffer): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** Takes the same time for any number of files. The path '' is the root. */
export function openArchive(readBytes: ReadBytes): Archive {
  const header = viewOf(readBytes(HEADER_OFFSET, HEADER_SIZE));
  const bytes = readBytes(header.getFloat64(HEADER.indexOffset, true), header.getFloat64(HEADER.indexSize, true));
  const index: Index = { bytes, view: viewOf(bytes), readBytes };
  const slots = INDEX.records + index.view.getUint32(INDEX.recordCount, true) * RECORD_SIZE;
  const mask = index.view.getUint32(INDEX.slotCount, true) - 1;

  function find(path: string): ArchiveEntry | undefined {
    if (path === '') return new IndexedEntry(index, 0);
    const wanted = comparable(path);
    for (let slot = hashPath(wanted) & mask; ; slot = (slot + 1) & mask) {
      const id = index.view.getUint32(slots + slot * SLOT_SIZE, true);
      if (id === 0) return undefined;
      const entry = new IndexedEntry(index, id);
      if (entry.path === wanted || comparable(entry.path) === wanted) return entry;
    }
  }

  return { find };
}
