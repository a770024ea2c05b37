import { Checksums } from './checksums';
import { checkedU32, type Index, IndexedEntry } from './entry';
import {
  comparable,
  HEADER,
  HEADER_OFFSET,
  HEADER_SIZE,
  hashPath,
  INDEX,
  RECORD_SIZE,
  type ReadBytes,
  SLOT_SIZE,
} from './format';
import type { Archive, ArchiveEntry } from './types';

const viewOf = (bytes: Buffer): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** Takes the same time for any number of files. The path '' is the root. */
export function openArchive(readBytes: ReadBytes): Archive {
  const header = viewOf(readBytes(HEADER_OFFSET, HEADER_SIZE));
  const checksums = new Checksums(readBytes, header);
  const offset = header.getFloat64(HEADER.indexOffset, true);
  const bytes = readBytes(offset, header.getFloat64(HEADER.indexSize, true));
  const index: Index = { bytes, view: viewOf(bytes), offset, readBytes, checksums };
  const slots = INDEX.records + checkedU32(index, INDEX.recordCount) * RECORD_SIZE;
  const mask = checkedU32(index, INDEX.slotCount) - 1;

  function find(path: string): ArchiveEntry | undefined {
    if (path === '') return new IndexedEntry(index, 0);
    const wanted = comparable(path);
    for (let slot = hashPath(wanted) & mask; ; slot = (slot + 1) & mask) {
      const id = checkedU32(index, slots + slot * SLOT_SIZE);
      if (id === 0) return undefined;
      const entry = new IndexedEntry(index, id);
      if (entry.path === wanted || comparable(entry.path) === wanted) return entry;
    }
  }

  return { find };
}
