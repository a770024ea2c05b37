// Reads the headers of a 64-bit little-endian ELF file, as elf(5) describes them.
import { readCString, readUint64, writeUint64 } from './bytes';

export const ELF_MAGIC = 0x464c457f;
export const ELF_64_BIT = 2;

/** Offsets in the file header, and its size. */
export const ELF_HEADER = {
  class: 4,
  byteOrder: 5,
  system: 7,
  type: 16,
  machine: 18,
  segmentTable: 32,
  sectionTable: 40,
  segmentEntrySize: 54,
  segmentCount: 56,
  sectionCount: 60,
  sectionNamesIndex: 62,
  size: 64,
} as const;

/** Offsets in a program header, and its size. */
export const ELF_SEGMENT = {
  flags: 4,
  offset: 8,
  address: 16,
  physicalAddress: 24,
  fileSize: 32,
  memorySize: 40,
  align: 48,
  size: 56,
};

/** A note is three 32-bit words (name size, content size, type), a name and the content. */
export const NOTE = { contentSize: 4, headerSize: 12, alignment: 4 } as const;

/** The largest page size that Linux uses on any processor. */
export const SEGMENT_ALIGNMENT = 65536;

export const PT_LOAD = 1;
const PT_DYNAMIC = 2;
export const PT_INTERP = 3;
export const PT_NOTE = 4;

const DYNAMIC_ENTRY_SIZE = 16;
const DT_NEEDED = 1;
export const DT_STRTAB = 5;

export interface ElfSegment {
  readonly type: number;
  readonly flags: number;
  readonly offset: number;
  readonly address: number;
  readonly fileSize: number;
  readonly memorySize: number;
  readonly align: number;
}

export function readElfSegments(image: Buffer): ElfSegment[] {
  const table = readUint64(image, ELF_HEADER.segmentTable);
  return Array.from({ length: image.readUInt16LE(ELF_HEADER.segmentCount) }, (_, index) => {
    const header = table + index * image.readUInt16LE(ELF_HEADER.segmentEntrySize);
    return {
      type: image.readUInt32LE(header),
      flags: image.readUInt32LE(header + ELF_SEGMENT.flags),
      offset: readUint64(image, header + ELF_SEGMENT.offset),
      address: readUint64(image, header + ELF_SEGMENT.address),
      fileSize: readUint64(image, header + ELF_SEGMENT.fileSize),
      memorySize: readUint64(image, header + ELF_SEGMENT.memorySize),
      align: readUint64(image, header + ELF_SEGMENT.align),
    };
  });
}

export function writeElfSegment(segment: ElfSegment): Buffer {
  const header = Buffer.alloc(ELF_SEGMENT.size);
  header.writeUInt32LE(segment.type);
  header.writeUInt32LE(segment.flags, ELF_SEGMENT.flags);
  for (const field of ['offset', 'address', 'fileSize', 'memorySize', 'align'] as const) {
    writeUint64(header, segment[field], ELF_SEGMENT[field]);
  }
  writeUint64(header, segment.address, ELF_SEGMENT.physicalAddress);
  return header;
}

function readDynamicEntries(image: Buffer): { tag: number; value: number }[] {
  const { offset = 0, fileSize = 0 } = readElfSegments(image).find(({ type }) => type === PT_DYNAMIC) ?? {};
  return Array.from({ length: Math.floor(fileSize / DYNAMIC_ENTRY_SIZE) }, (_, index) => {
    const entry = offset + index * DYNAMIC_ENTRY_SIZE;
    return { tag: readUint64(image, entry), value: readUint64(image, entry + DYNAMIC_ENTRY_SIZE / 2) };
  });
}

/** The path of the dynamic loader; a static program has none. */
export function readElfInterpreter(image: Buffer): string | undefined {
  const segment = readElfSegments(image).find(({ type }) => type === PT_INTERP);
  return segment && readCString(image, segment.offset);
}

/** Where in the file the table is whose address the dynamic entry `wanted` holds. */
export function findDynamicTable(image: Buffer, wanted: number): number | undefined {
  const table = readDynamicEntries(image).find(({ tag }) => tag === wanted)?.value ?? -1;
  const holder = readElfSegments(image).find(
    ({ type, address, fileSize }) => type === PT_LOAD && address <= table && table < address + fileSize,
  );
  return holder && table - holder.address + holder.offset;
}

export function readElfLibraries(image: Buffer): string[] {
  const names = findDynamicTable(image, DT_STRTAB);
  if (names === undefined) return [];
  const needed = readDynamicEntries(image).filter(({ tag }) => tag === DT_NEEDED);
  return needed.map(({ value }) => readCString(image, names + value));
}
