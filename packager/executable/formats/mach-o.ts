// Reads the headers of a 64-bit Mach-O file, as <mach-o/loader.h> describes them.
import { readCString, readUint64 } from './bytes';

export const MACH_O_MAGIC = 0xfeedfacf;

/** Offsets in the file header, and its size. The load commands follow it. */
export const MACH_HEADER = { cpu: 4, commandCount: 16, commandsSize: 20, size: 32 } as const;

/** Offsets in an LC_SEGMENT_64 command, and its size. Its section headers follow it. */
export const MACH_SEGMENT = { name: 8, address: 24, memorySize: 32, offset: 40, fileSize: 48, size: 72 };

/** Offsets in a section header. */
export const MACH_SECTION = { length: 40, offset: 48 } as const;

/** Offsets in a command that points at one table in __LINKEDIT, and its size. */
export const TABLE_COMMAND = { offset: 8, size: 16 } as const;

export const LC_SEGMENT_64 = 0x19;
export const LC_CODE_SIGNATURE = 0x1d;
const LC_LOAD_DYLIB = 0xc;

const COMMAND_SIZE_OFFSET = 4;
const LIBRARY_NAME_OFFSET = 8;
const SEGMENT_NAME_LENGTH = 16;

/** The page size of Apple silicon, and a multiple of Intel's. */
export const MACH_PAGE_SIZE = 16384;

export interface LoadCommand {
  readonly type: number;
  readonly position: number;
  readonly size: number;
}

export interface MachSegment {
  /** Where its load command is in the file. */
  readonly header: number;
  readonly name: string;
  readonly address: number;
  readonly memorySize: number;
  readonly offset: number;
  readonly fileSize: number;
}

export function readLoadCommands(image: Buffer): LoadCommand[] {
  const commands: LoadCommand[] = [];
  let position: number = MACH_HEADER.size;
  while (commands.length < image.readUInt32LE(MACH_HEADER.commandCount)) {
    const size = image.readUInt32LE(position + COMMAND_SIZE_OFFSET);
    if (size === 0) throw new RangeError('A load command is empty.');
    commands.push({ type: image.readUInt32LE(position), position, size });
    position += size;
  }
  return commands;
}

export function readMachSegments(image: Buffer): MachSegment[] {
  return readLoadCommands(image)
    .filter(({ type }) => type === LC_SEGMENT_64)
    .map(({ position }) => ({
      header: position,
      name: readCString(image, position + MACH_SEGMENT.name, SEGMENT_NAME_LENGTH),
      address: readUint64(image, position + MACH_SEGMENT.address),
      memorySize: readUint64(image, position + MACH_SEGMENT.memorySize),
      offset: readUint64(image, position + MACH_SEGMENT.offset),
      fileSize: readUint64(image, position + MACH_SEGMENT.fileSize),
    }));
}

/** For __TEXT, this is where the room for load commands ends. */
export function firstSectionOffset(image: Buffer, segment: MachSegment): number {
  return image.readUInt32LE(segment.header + MACH_SEGMENT.size + MACH_SECTION.offset);
}

export function readMachLibraries(image: Buffer): string[] {
  return readLoadCommands(image)
    .filter(({ type }) => type === LC_LOAD_DYLIB)
    .map(({ position }) => readCString(image, position + image.readUInt32LE(position + LIBRARY_NAME_OFFSET)));
}
