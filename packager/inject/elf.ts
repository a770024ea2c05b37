// Reads the headers of a 64-bit little-endian ELF file, as elf(5) describes them.
import { readCString, readUint64 } from './bytes';

export const ELF_MAGIC = 0x464c457f;

/** Offsets in the file header. */
export const ELF_HEADER = {
  class: 4,
  byteOrder: 5,
  system: 7,
  machine: 18,
  segmentTable: 32,
  sectionTable: 40,
  segmentEntrySize: 54,
  segmentCount: 56,
  sectionCount: 60,
  sectionNamesIndex: 62,
} as const;

/** Offsets in a program header. */
export const ELF_SEGMENT = { offset: 8, address: 16, physicalAddress: 24, fileSize: 32, memorySize: 40, align: 48 };

export const PT_LOAD = 1;
export const PT_DYNAMIC = 2;
export const PT_INTERP = 3;
export const PT_NOTE = 4;

const DYNAMIC_ENTRY_SIZE = 16;
const DT_NEEDED = 1;
const DT_STRTAB = 5;

export interface ElfSegment {
  /** Where its program header is in the file. */
  readonly header: number;
  readonly type: number;
  readonly offset: number;
  readonly address: number;
  readonly fileSize: number;
  readonly memorySize: number;
}

export function readElfSegments(image: Buffer): ElfSegment[] {
  const table = readUint64(image, ELF_HEADER.segmentTable);
  return Array.from({ length: image.readUInt16LE(ELF_HEADER.segmentCount) }, (_, index) => {
    const header = table + index * image.readUInt16LE(ELF_HEADER.segmentEntrySize);
    return {
      header,
      type: image.readUInt32LE(header),
      offset: readUint64(image, header + ELF_SEGMENT.offset),
      address: readUint64(image, header + ELF_SEGMENT.address),
      fileSize: readUint64(image, header + ELF_SEGMENT.fileSize),
      memorySize: readUint64(image, header + ELF_SEGMENT.memorySize),
    };
  });
}

export function readDynamicEntries(image: Buffer): { tag: number; value: number }[] {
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

export function readElfLibraries(image: Buffer): string[] {
  const entries = readDynamicEntries(image);
  const names = entries.find(({ tag }) => tag === DT_STRTAB)?.value ?? -1;
  const holder = readElfSegments(image).find(
    ({ type, address, fileSize }) => type === PT_LOAD && address <= names && names < address + fileSize,
  );
  if (!holder) return [];
  const start = names - holder.address + holder.offset;
  return entries.filter(({ tag }) => tag === DT_NEEDED).map(({ value }) => readCString(image, start + value));
}
