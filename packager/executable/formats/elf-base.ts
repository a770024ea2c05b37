// postject moves an ELF file's notes, with the blob as one more, into a segment that it adds. The base has that
// segment at the very end.
import type { SeaBlob } from './blob';
import { alignUp, readCString, writeUint64 } from './bytes';
import {
  ELF_HEADER,
  ELF_SEGMENT,
  type ElfSegment,
  NOTE,
  PT_LOAD,
  PT_NOTE,
  readDynamicEntries,
  readElfSegments,
  SEGMENT_ALIGNMENT,
} from './elf';
import { type Injected, RESOURCE_NAME } from './postject';
import { assume, type Base, field32, field64 } from './slot-layout';

/** The notes in a segment, up to the first empty one. */
function readNotes(image: Buffer, { offset, fileSize }: ElfSegment): Buffer[] {
  const notes: Buffer[] = [];
  for (let start = offset; start + NOTE.headerSize <= offset + fileSize && image.readUInt32LE(start) > 0; ) {
    const nameRoom = alignUp(image.readUInt32LE(start), NOTE.alignment);
    const end =
      start + NOTE.headerSize + nameRoom + alignUp(image.readUInt32LE(start + NOTE.contentSize), NOTE.alignment);
    notes.push(image.subarray(start, end));
    start = end;
  }
  return notes;
}

const isBlobNote = (note: Buffer): boolean => readCString(note, NOTE.headerSize) === RESOURCE_NAME;

function findAddedSegments({ image, blobOffset }: Injected): { load: ElfSegment; note: ElfSegment; nodeEnd: number } {
  const segments = readElfSegments(image);
  const holders = segments.filter(({ offset, fileSize }) => offset <= blobOffset && blobOffset < offset + fileSize);
  const load = holders.find(({ type }) => type === PT_LOAD);
  const note = holders.find(({ type }) => type === PT_NOTE);
  assume(load && note && holders.length === 2, 'one PT_LOAD and one PT_NOTE hold the blob');
  assume(load.offset === note.offset && load.address === note.address, 'the notes have a PT_LOAD of their own');
  const others = segments.filter((segment) => !holders.includes(segment));
  const nodeEnd = Math.max(...others.map(({ offset, fileSize }) => offset + fileSize));
  const isLast = others.every(({ address, memorySize }) => address + memorySize <= load.address);
  assume(isLast && nodeEnd <= load.offset, 'the notes come last, in the file and in memory');
  assume(load.header < nodeEnd, "the program headers lie in Node's own segments");
  const isInside = (address: number): boolean => load.address <= address && address < load.address + load.memorySize;
  assume(!readDynamicEntries(image).some(({ value }) => isInside(value)), 'the loader needs nothing beside the notes');
  return { load, note, nodeEnd };
}

function dropSectionTable(image: Buffer): void {
  writeUint64(image, 0, ELF_HEADER.sectionTable);
  image.writeUInt16LE(0, ELF_HEADER.sectionCount);
  image.writeUInt16LE(0, ELF_HEADER.sectionNamesIndex);
}

export function makeElfBase(injected: Injected, blob: SeaBlob, keepSymbols: boolean): Base {
  const { image } = injected;
  const { load, note, nodeEnd } = findAddedSegments(injected);
  const notes = readNotes(image, note);
  const blobNote = notes.find(isBlobNote);
  assume(blobNote?.readUInt32LE(NOTE.contentSize) === injected.blobSize, `the blob is the note ${RESOURCE_NAME}`);

  const blobSize = alignUp(blob.head.length + blob.tail.length, NOTE.alignment);
  const noteHeader = Buffer.from(blobNote.subarray(0, blobNote.length - alignUp(injected.blobSize, NOTE.alignment)));
  noteHeader.writeUInt32LE(blobSize, NOTE.contentSize);
  const otherNotes = Buffer.concat(notes.filter((candidate) => !isBlobNote(candidate)));
  const size = otherNotes.length + noteHeader.length + blobSize;

  const kept = image.subarray(0, keepSymbols ? image.length : nodeEnd);
  if (!keepSymbols) dropSectionTable(image);
  const start = alignUp(kept.length, SEGMENT_ALIGNMENT);
  const address = alignUp(load.address, SEGMENT_ALIGNMENT);
  const sizeFields = [load, note].flatMap(({ header }) => [
    header + ELF_SEGMENT.fileSize,
    header + ELF_SEGMENT.memorySize,
  ]);
  for (const position of sizeFields) writeUint64(image, size, position);
  for (const { header } of [load, note]) {
    writeUint64(image, start, header + ELF_SEGMENT.offset);
    writeUint64(image, address, header + ELF_SEGMENT.address);
    writeUint64(image, address, header + ELF_SEGMENT.physicalAddress);
  }
  writeUint64(image, NOTE.alignment, note.header + ELF_SEGMENT.align);

  const noteStart = start + otherNotes.length;
  const segment = Buffer.concat([otherNotes, noteHeader, blob.head, blob.tail], size);
  return {
    parts: [kept, Buffer.alloc(start - kept.length), segment],
    layout: {
      offset: noteStart + noteHeader.length + blob.head.length,
      blobTailSize: blob.tail.length,
      alignment: NOTE.alignment,
      growing: [field32(noteStart + NOTE.contentSize), ...sizeFields.map(field64)],
    },
  };
}
