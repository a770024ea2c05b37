// postject adds the segment NODE_SEA in front of __LINKEDIT, which must stay last, and so is the base's trailer.
// It also rewrites the tables in __LINKEDIT, and leaves some misaligned. None of them refers to the new segment, so
// the base takes them unchanged from Node, apart from the count of segments.
import type { SeaBlob } from './blob';
import { alignUp, writeUint64 } from './bytes';
import {
  LC_CODE_SIGNATURE,
  MACH_PAGE_SIZE,
  MACH_SECTION,
  MACH_SEGMENT,
  readLoadCommands,
  readMachSegments,
  TABLE_COMMAND,
} from './mach-o';
import { type Injected, MACH_SEGMENT_NAME } from './postject';
import { assume, type Base, field32, field64 } from './slot-layout';

const LC_DYLD_CHAINED_FIXUPS = 0x80000034;

/** For each load command that points into __LINKEDIT, where in the command it holds file offsets. */
const TABLE_OFFSETS = new Map<number, readonly number[]>([
  [0x2, [8, 16]], // LC_SYMTAB
  [0xb, [32, 40, 48, 56, 64, 72]], // LC_DYSYMTAB
  [0x22, [8, 16, 24, 32, 40]], // LC_DYLD_INFO
  [0x80000022, [8, 16, 24, 32, 40]], // LC_DYLD_INFO_ONLY
  [0x1e, [8]], // LC_SEGMENT_SPLIT_INFO
  [0x26, [8]], // LC_FUNCTION_STARTS
  [0x29, [8]], // LC_DATA_IN_CODE
  [0x80000033, [8]], // LC_DYLD_EXPORTS_TRIE
  [LC_DYLD_CHAINED_FIXUPS, [8]],
]);

/** Segments, libraries, search paths, the loader, the entry point, the UUID and versions. */
const COMMANDS_WITHOUT_TABLES = [0x19, 0xc, 0x80000018, 0x8000001c, 0xe, 0x80000028, 0x1b, 0x24, 0x2a, 0x32];

/** Offsets in dyld_chained_fixups_header, and its size. */
const FIXUPS_HEADER = { starts: 4, size: 28 } as const;
const WORD = 4;

/**
 * The fixups hold a count of segments, and for each one the offset of its details from that count, or 0. Newer
 * loaders refuse a wrong count. The list gets its new entry from the padding in front of it or behind it.
 */
function countAddedSegment(fixups: Buffer): void {
  const oldStart = fixups.readUInt32LE(FIXUPS_HEADER.starts);
  const offsets = Array.from({ length: fixups.readUInt32LE(oldStart) }, (_, index) =>
    fixups.readUInt32LE(oldStart + WORD * (index + 1)),
  );
  const listSize = WORD * (offsets.length + 2);
  const shift = Math.max(0, listSize - Math.min(...offsets.filter((offset) => offset > 0)));
  const start = oldStart - shift;
  assume(start >= FIXUPS_HEADER.size && offsets.at(-1) === 0, 'the chained fixups have room for another segment');
  const words = [offsets.length + 1, ...offsets.map((offset) => offset && offset + shift), 0];
  for (const [index, word] of words.entries()) fixups.writeUInt32LE(word, start + WORD * index);
  fixups.writeUInt32LE(start, FIXUPS_HEADER.starts);
}

/** Puts Node's own table commands back, moved by `shift`, and returns the positions of the offsets in them. */
function restoreTableCommands(image: Buffer, original: Buffer, shift: number): number[] {
  const originals = readLoadCommands(original);
  const commands = readLoadCommands(image).filter(({ type }) => !COMMANDS_WITHOUT_TABLES.includes(type));
  return commands.flatMap(({ type, position, size }) => {
    const source = originals.find((command) => command.type === type);
    const offsets = TABLE_OFFSETS.get(type);
    assume(offsets && source?.size === size, `its load command 0x${type.toString(16)} is a known one`);
    original.copy(image, position, source.position, source.position + size);
    const used = offsets.map((offset) => position + offset).filter((field) => image.readUInt32LE(field) > 0);
    for (const field of used) image.writeUInt32LE(image.readUInt32LE(field) + shift, field);
    return used;
  });
}

function tableOffset(image: Buffer, wanted: number): number | undefined {
  const command = readLoadCommands(image).find(({ type }) => type === wanted);
  return command && image.readUInt32LE(command.position + TABLE_COMMAND.offset);
}

export function makeMachOBase({ image, blobOffset }: Injected, blob: SeaBlob, original: Buffer): Base {
  const [added, linkEdit] = readMachSegments(image).slice(-2);
  const oldLinkEdit = readMachSegments(original).at(-1);
  assume(
    added?.name === MACH_SEGMENT_NAME && added.offset === blobOffset,
    `the blob is the segment ${MACH_SEGMENT_NAME}`,
  );
  assume(linkEdit?.name === '__LINKEDIT' && oldLinkEdit?.offset === added.offset, 'only __LINKEDIT was moved');

  const room = alignUp(blob.head.length + blob.tail.length, MACH_PAGE_SIZE);
  const tableFields = restoreTableCommands(image, original, room);
  const fixups = tableOffset(original, LC_DYLD_CHAINED_FIXUPS);
  if (fixups !== undefined) countAddedSegment(original.subarray(fixups));
  const tablesEnd = tableOffset(original, LC_CODE_SIGNATURE) ?? oldLinkEdit.offset + oldLinkEdit.fileSize;
  const tables = original.subarray(oldLinkEdit.offset, tablesEnd);

  const sizeFields = [MACH_SEGMENT.memorySize, MACH_SEGMENT.fileSize, MACH_SEGMENT.size + MACH_SECTION.length];
  const wideFields = new Map([
    ...sizeFields.map((field): [number, number] => [added.header + field, room]),
    [linkEdit.header + MACH_SEGMENT.address, added.address + room],
    [linkEdit.header + MACH_SEGMENT.offset, added.offset + room],
  ]);
  for (const [position, value] of wideFields) writeUint64(image, value, position);
  writeUint64(image, tables.length, linkEdit.header + MACH_SEGMENT.fileSize);

  return {
    parts: [image.subarray(0, added.offset), Buffer.concat([blob.head, blob.tail], room), tables],
    layout: {
      offset: added.offset + blob.head.length,
      blobTailSize: blob.tail.length,
      alignment: MACH_PAGE_SIZE,
      growing: [...[...wideFields.keys()].map(field64), ...tableFields.map(field32)],
    },
  };
}
