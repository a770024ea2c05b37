// An ELF file's sections. The loader ignores them, but strip keeps only what they describe.
import { readCString, readUint64, writeUint64 } from './bytes';
import { ELF_HEADER, NOTE } from './elf';

/** Offsets in a section header, its size, and the table's alignment. */
export const ELF_SECTION = {
  type: 4,
  flags: 8,
  address: 16,
  offset: 24,
  length: 32,
  align: 48,
  size: 64,
  alignment: 8,
};

const SHT_STRTAB = 3;
const SHT_NOTE = 7;
const SHT_NOBITS = 8;
const SHF_ALLOC = 2;

export interface ElfSection {
  readonly name: string;
  readonly offset: number;
  readonly address: number;
  readonly fileSize: number;
  readonly memorySize: number;
  /** The header, for its other fields. */
  readonly header: Buffer;
}

function makeSection(type: number, flags: number, align: number): ElfSection {
  const header = Buffer.alloc(ELF_SECTION.size);
  header.writeUInt32LE(type, ELF_SECTION.type);
  header.writeUInt32LE(flags, ELF_SECTION.flags);
  header.writeUInt32LE(align, ELF_SECTION.align);
  return { name: '', offset: 0, address: 0, fileSize: 0, memorySize: 0, header };
}

export const NO_SECTION = makeSection(0, 0, 0);

export function noteSection(offset: number, address: number, size: number, name = '.note.node-sea'): ElfSection {
  return {
    ...makeSection(SHT_NOTE, SHF_ALLOC, NOTE.alignment),
    name,
    offset,
    address,
    fileSize: size,
    memorySize: size,
  };
}

export const isLoaded = ({ header }: ElfSection): boolean => (header.readUInt32LE(ELF_SECTION.flags) & SHF_ALLOC) !== 0;

export const isLoadedNote = (section: ElfSection): boolean =>
  isLoaded(section) && section.header.readUInt32LE(ELF_SECTION.type) === SHT_NOTE;

export function readElfSections(image: Buffer): ElfSection[] {
  const positionOf = (index: number): number => readUint64(image, ELF_HEADER.sectionTable) + index * ELF_SECTION.size;
  const names = readUint64(image, positionOf(image.readUInt16LE(ELF_HEADER.sectionNamesIndex)) + ELF_SECTION.offset);
  return Array.from({ length: image.readUInt16LE(ELF_HEADER.sectionCount) }, (_, index) => {
    const header = image.subarray(positionOf(index), positionOf(index + 1));
    const memorySize = readUint64(header, ELF_SECTION.length);
    return {
      name: readCString(image, names + header.readUInt32LE()),
      offset: readUint64(header, ELF_SECTION.offset),
      address: readUint64(header, ELF_SECTION.address),
      fileSize: header.readUInt32LE(ELF_SECTION.type) === SHT_NOBITS ? 0 : memorySize,
      memorySize,
      header,
    };
  });
}

/** The table for the file offset `start`, with one more section at its end: the names, which follow it. */
export function writeElfSections(sections: readonly ElfSection[], start: number): Buffer {
  const namesSection = { ...makeSection(SHT_STRTAB, 0, 1), name: '.shstrtab' };
  const names = Buffer.from([...sections, namesSection].map(({ name }) => `${name}\0`).join(''));
  const offset = start + (sections.length + 1) * ELF_SECTION.size;
  const headers = [...sections, { ...namesSection, offset, memorySize: names.length }].map((section) => {
    const header = Buffer.from(section.header);
    header.writeUInt32LE(names.indexOf(`${section.name}\0`));
    writeUint64(header, section.address, ELF_SECTION.address);
    writeUint64(header, section.offset, ELF_SECTION.offset);
    writeUint64(header, section.memorySize, ELF_SECTION.length);
    return header;
  });
  return Buffer.concat([...headers, names]);
}
