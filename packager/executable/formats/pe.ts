// Reads the headers of a PE32+ file, as Microsoft's "PE Format" describes them.

export const DOS_MAGIC = 0x5a4d;
const PE_HEADER_POINTER = 0x3c;

/** Offsets from the "PE" signature, in the COFF header and the optional header behind it. */
export const PE_HEADER = {
  machine: 4,
  sectionCount: 6,
  optionalHeaderSize: 20,
  optionalHeader: 24,
  sectionAlignment: 56,
  fileAlignment: 60,
  imageSize: 80,
  checksum: 88,
  resourceAddress: 152,
  resourceSize: 156,
} as const;

/** Offsets in a section header, and its size. */
export const PE_SECTION = { memorySize: 8, address: 12, fileSize: 16, offset: 20, size: 40 } as const;

export interface PeSection {
  /** Where its header is in the file. */
  readonly header: number;
  readonly memorySize: number;
  readonly address: number;
  readonly fileSize: number;
  readonly offset: number;
}

export const findPeHeader = (image: Buffer): number => image.readUInt32LE(PE_HEADER_POINTER);

export function readPeSections(image: Buffer): PeSection[] {
  const start = findPeHeader(image);
  const table = start + PE_HEADER.optionalHeader + image.readUInt16LE(start + PE_HEADER.optionalHeaderSize);
  return Array.from({ length: image.readUInt16LE(start + PE_HEADER.sectionCount) }, (_, index) => {
    const header = table + index * PE_SECTION.size;
    return {
      header,
      memorySize: image.readUInt32LE(header + PE_SECTION.memorySize),
      address: image.readUInt32LE(header + PE_SECTION.address),
      fileSize: image.readUInt32LE(header + PE_SECTION.fileSize),
      offset: image.readUInt32LE(header + PE_SECTION.offset),
    };
  });
}
