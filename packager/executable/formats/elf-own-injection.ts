// Does postject's work on an ELF file without rewriting any of its tables. It appends two segments: a longer table
// of program headers, and a note for the blob.
import { FUSE } from '../node/examine';
import { alignUp, writeUint64 } from './bytes';
import { ELF_HEADER, ELF_SEGMENT, NOTE, PT_LOAD, PT_NOTE, readElfSegments, SEGMENT_ALIGNMENT } from './elf';
import { type Injected, RESOURCE_NAME } from './postject';

const PT_PHDR = 6;
const READABLE = 4;
const ADDED_HEADERS = 3;

/** `bias` is the segment's address less its offset. */
function programHeader(type: number, offset: number, bias: number, size: number): Buffer {
  const header = Buffer.alloc(ELF_SEGMENT.size);
  header.writeUInt32LE(type);
  header.writeUInt32LE(READABLE, ELF_SEGMENT.flags);
  writeUint64(header, offset, ELF_SEGMENT.offset);
  for (const field of [ELF_SEGMENT.address, ELF_SEGMENT.physicalAddress]) writeUint64(header, offset + bias, field);
  for (const field of [ELF_SEGMENT.fileSize, ELF_SEGMENT.memorySize]) writeUint64(header, size, field);
  writeUint64(header, type === PT_LOAD ? SEGMENT_ALIGNMENT : NOTE.alignment, ELF_SEGMENT.align);
  return header;
}

function placeholderNote(): Buffer {
  const name = `${RESOURCE_NAME}\0`;
  const note = Buffer.alloc(NOTE.headerSize + alignUp(name.length, NOTE.alignment) + NOTE.alignment);
  note.writeUInt32LE(name.length);
  note.writeUInt32LE(NOTE.alignment, NOTE.contentSize);
  note.write(name, NOTE.headerSize);
  return note;
}

export function injectIntoElf(original: Buffer, keepSymbols: boolean): Injected {
  const segments = readElfSegments(original);
  const loads = segments.filter(({ type }) => type === PT_LOAD);
  // Linux before 5.18 finds the program headers only if they have the bias of the first segment.
  const bias = Math.min(...loads.map(({ address, offset }) => address - offset));
  const memoryEnd = Math.max(...loads.map(({ address, memorySize }) => address + memorySize));
  const tableStart = alignUp(Math.max(memoryEnd - bias, keepSymbols ? original.length : 0), SEGMENT_ALIGNMENT);
  const tableSize = (segments.length + ADDED_HEADERS) * ELF_SEGMENT.size;
  const noteStart = alignUp(tableStart + tableSize, SEGMENT_ALIGNMENT);
  const note = placeholderNote();

  const image = Buffer.concat([original], noteStart + note.length);
  const headers = segments.map(({ type, header }) =>
    type === PT_PHDR
      ? programHeader(type, tableStart, bias, tableSize)
      : original.subarray(header, header + ELF_SEGMENT.size),
  );
  headers.push(
    programHeader(PT_LOAD, tableStart, bias, tableSize),
    programHeader(PT_LOAD, noteStart, bias, note.length),
    programHeader(PT_NOTE, noteStart, bias, note.length),
  );
  Buffer.concat(headers).copy(image, tableStart);
  note.copy(image, noteStart);
  writeUint64(image, tableStart, ELF_HEADER.segmentTable);
  image.writeUInt16LE(headers.length, ELF_HEADER.segmentCount);
  image.write(`${FUSE}:1`, image.indexOf(`${FUSE}:0`));
  return { image, blobOffset: image.length - NOTE.alignment, blobSize: NOTE.alignment };
}
