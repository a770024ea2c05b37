// Lays a Node out as a linker would have, so that strip and debuggers take the file as any other:
//
//   ELF header | program headers | loader's name | Node | section names | section headers | notes, the blob last
//
// The notes stood behind the program headers, and leave them the room to grow. postject's own table of them, in the
// middle of the code, is one that strip can't copy.
import type { SeaBlob } from './blob';
import { alignUp, type Range, writeUint64 } from './bytes';
import {
  ELF_HEADER,
  ELF_SEGMENT,
  type ElfSegment,
  NOTE,
  PT_INTERP,
  PT_LOAD,
  PT_NOTE,
  readElfSegments,
  SEGMENT_ALIGNMENT,
  writeElfSegment,
} from './elf';
import {
  ELF_SECTION,
  type ElfSection,
  isLoaded,
  isLoadedNote,
  NO_SECTION,
  noteSection,
  readElfSections,
  writeElfSections,
} from './elf-sections';
import { RESOURCE_NAME } from './postject';
import { assume, type Base, field32, field64 } from './slot-layout';

const PT_PHDR = 6;
const PT_GNU_PROPERTY = 0x6474e553;
const READABLE = 4;
const FIXED_ADDRESS_PROGRAM = 2;
const NO_HOLE: Range = { start: 0, end: 0 };

export interface ElfOptions {
  readonly keepSymbols: boolean;
  /** Bytes that nothing reads, which are left out of the file. */
  readonly unused?: Range;
}

/** The whole pages in `unused`. */
function holeIn(unused: Range = NO_HOLE): Range {
  const [start, end] = [alignUp(unused.start, SEGMENT_ALIGNMENT), unused.end - (unused.end % SEGMENT_ALIGNMENT)];
  return start < end ? { start, end } : NO_HOLE;
}

/** What is left of a segment or a section when the hole is cut out of the file. Addresses stay as they are. */
function around<Part extends ElfSegment | ElfSection>(part: Part, { start, end }: Range): Part[] {
  const { offset, address, fileSize, memorySize } = part;
  if (offset >= end) return [{ ...part, offset: offset - (end - start) }];
  if (offset + fileSize <= start) return [part];
  const skipped = end - offset;
  return [
    { ...part, fileSize: start - offset, memorySize: start - offset },
    {
      ...part,
      offset: start,
      address: address + skipped,
      fileSize: fileSize - skipped,
      memorySize: memorySize - skipped,
    },
  ];
}

function blobNoteHeader(blobSize: number): Buffer {
  const name = `${RESOURCE_NAME}\0`;
  const header = Buffer.alloc(NOTE.headerSize + alignUp(name.length, NOTE.alignment));
  header.writeUInt32LE(name.length);
  header.writeUInt32LE(blobSize, NOTE.contentSize);
  header.write(name, NOTE.headerSize);
  return header;
}

/** Writes the program headers, and the loader's name behind them, into the first `room` bytes. */
function writeFront(image: Buffer, wanted: ElfSegment[], room: number): { written: ElfSegment[]; loader?: ElfSegment } {
  const oldLoader = wanted.find(({ type }) => type === PT_INTERP);
  const name = Buffer.from(oldLoader ? image.subarray(oldLoader.offset, oldLoader.offset + oldLoader.fileSize) : []);
  const tableEnd = ({ length }: ElfSegment[]): number => ELF_HEADER.size + length * ELF_SEGMENT.size;
  // PT_PHDR tells the loader where a program was put, so one with a fixed address can do without it.
  const isTight =
    tableEnd(wanted) + name.length > room && image.readUInt16LE(ELF_HEADER.type) === FIXED_ADDRESS_PROGRAM;
  const segments = wanted.filter(({ type }) => !isTight || type !== PT_PHDR);
  const first = segments.find(({ type }) => type === PT_LOAD);
  const end = tableEnd(segments);
  assume(first?.offset === 0 && end + name.length <= room, 'its program headers have room for one more');

  const at = (segment: ElfSegment, offset: number, size: number): ElfSegment => ({
    ...segment,
    ...{ offset, address: first.address + offset, fileSize: size, memorySize: size },
  });
  const written = segments.map((segment) => {
    if (segment.type === PT_PHDR) return at(segment, ELF_HEADER.size, end - ELF_HEADER.size);
    return segment === oldLoader ? at(segment, end, name.length) : segment;
  });
  image.fill(0, ELF_HEADER.size, room).set([...Buffer.concat(written.map(writeElfSegment)), ...name], ELF_HEADER.size);
  writeUint64(image, ELF_HEADER.size, ELF_HEADER.segmentTable);
  image.writeUInt16LE(written.length, ELF_HEADER.segmentCount);
  return { written, loader: written.find(({ type }) => type === PT_INTERP) };
}

/** `image` is postject's output, or else `original` with its fuse set. It is changed. */
export function makeElfBase(image: Buffer, original: Buffer, blob: SeaBlob, options: ElfOptions): Base {
  const hole = holeIn(options.unused);
  const originalSections = readElfSections(original);
  // postject appends sections that describe nothing. Symbols name sections by index, so the others keep their places.
  const all = readElfSections(image).slice(0, originalSections.length);
  const content = all.filter((section) => isLoaded(section) && !isLoadedNote(section) && section.name !== '.interp');
  assume(content.length > 0, 'it has a table of sections');
  const holdsContent = ({ address, memorySize }: ElfSegment): boolean =>
    content.some((section) => address <= section.address && section.address < address + memorySize);
  const segments = readElfSegments(image)
    .filter((segment) => (segment.type === PT_LOAD ? segment.offset === 0 || holdsContent(segment) : true))
    .filter(({ type }) => type !== PT_NOTE && type !== PT_GNU_PROPERTY)
    .flatMap((segment) => around(segment, hole));

  const isKept = (section: ElfSection): boolean =>
    isLoaded(section) || (options.keepSymbols && section.name !== '.shstrtab');
  const halves = all.map((section) => (isKept(section) ? around(section, hole) : [NO_SECTION]));
  const sections = halves.map(([first = NO_SECTION]) => first);
  while (sections.at(-1) === NO_SECTION) sections.pop();
  sections.push(...halves.flatMap(([, second]) => (second ? { ...second, name: `${second.name}.rest` } : [])));
  const stays = [...segments, ...sections.filter((section) => !isLoaded(section))];
  const nodeEnd = Math.max(...stays.map(({ offset, fileSize }) => offset + fileSize));
  const tableStart = alignUp(nodeEnd, ELF_SECTION.alignment);
  const start = alignUp(
    tableStart + writeElfSections([...sections, noteSection(0, 0, 0)], 0).length,
    SEGMENT_ALIGNMENT,
  );
  const address = alignUp(Math.max(...segments.map((part) => part.address + part.memorySize)), SEGMENT_ALIGNMENT);

  let notes = Buffer.alloc(0);
  for (const [index, note] of originalSections.entries()) {
    if (!isLoadedNote(note)) continue;
    sections[index] = noteSection(start + notes.length, address + notes.length, note.fileSize, note.name);
    notes = Buffer.concat([notes, original.subarray(note.offset, note.offset + note.fileSize)]);
  }
  const blobSize = alignUp(blob.head.length + blob.tail.length, NOTE.alignment);
  const noteHeader = blobNoteHeader(blobSize);
  const size = notes.length + noteHeader.length + blobSize;
  sections.push(noteSection(start + notes.length, address + notes.length, size - notes.length));

  const place = { flags: READABLE, offset: start, address, fileSize: size, memorySize: size };
  const afterLoads = segments.findLastIndex(({ type }) => type === PT_LOAD) + 1;
  const added = [
    { ...place, type: PT_LOAD, align: SEGMENT_ALIGNMENT },
    { ...place, type: PT_NOTE, align: NOTE.alignment },
  ];
  const room = Math.min(...content.map(({ offset }) => offset));
  const { written, loader } = writeFront(image, segments.toSpliced(afterLoads, 0, ...added), room);
  const placed = sections.map((section) =>
    section.name === '.interp' && loader ? { ...section, offset: loader.offset, address: loader.address } : section,
  );
  const table = writeElfSections(placed, tableStart);
  writeUint64(image, tableStart, ELF_HEADER.sectionTable);
  image.writeUInt16LE(placed.length + 1, ELF_HEADER.sectionCount);
  image.writeUInt16LE(placed.length, ELF_HEADER.sectionNamesIndex);

  const sizeFields = added
    .map((segment) => ELF_HEADER.size + written.indexOf(segment) * ELF_SEGMENT.size)
    .flatMap((header) => [header + ELF_SEGMENT.fileSize, header + ELF_SEGMENT.memorySize]);
  sizeFields.push(tableStart + (placed.length - 1) * ELF_SECTION.size + ELF_SECTION.length);
  return {
    parts: [
      image.subarray(0, hole.start),
      image.subarray(hole.end, nodeEnd + hole.end - hole.start),
      Buffer.concat([Buffer.alloc(tableStart - nodeEnd), table], start - nodeEnd),
      Buffer.concat([notes, noteHeader, blob.head, blob.tail], size),
    ],
    layout: {
      offset: start + notes.length + noteHeader.length + blob.head.length,
      blobTailSize: blob.tail.length,
      alignment: NOTE.alignment,
      growing: [field32(start + notes.length + NOTE.contentSize), ...sizeFields.map(field64)],
    },
  };
}
