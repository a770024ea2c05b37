// An ad-hoc signature, as xnu's cs_blobs.h describes it. It ends __LINKEDIT, and all its numbers are big-endian.
// A SuperBlob lists a CodeDirectory, an empty set of requirements and an empty CMS signature. The CodeDirectory is
// a header, the identifier, the hashes of the special slots (last first), and the SHA-256 of each page before it.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { setImmediate as letOthersRun } from 'node:timers/promises';
import { BuildError } from '../../messages/errors';
import { alignUp, readAt, writeAt, writeUint64 } from './bytes';
import {
  firstSectionOffset,
  LC_CODE_SIGNATURE,
  MACH_HEADER,
  MACH_PAGE_SIZE,
  MACH_SEGMENT,
  type MachSegment,
  readMachSegments,
  TABLE_COMMAND,
} from './mach-o';

const MAGIC = { superBlob: 0xfade0cc0, directory: 0xfade0c02, requirements: 0xfade0c01, cms: 0xfade0b01 } as const;
const SLOT = { directory: 0, requirements: 2, cms: 0x10000 } as const;
const DIRECTORY_VERSION = 0x20400;
const DIRECTORY_HEADER_SIZE = 88;
const FLAG_AD_HOC = 0x2;
const FLAG_MAIN_BINARY = 0x1;
const HASH_TYPE_SHA256 = 2;
const HASH_SIZE = 32;
const PAGE_SIZE = 4096;
const SIGNATURE_ALIGNMENT = 16;
const READ_SIZE = 1024 * PAGE_SIZE;
const IDENTIFIER = Buffer.from('baked-pack\0');

function words(...values: number[]): Buffer {
  return Buffer.from(Uint32Array.from(values).buffer).swap32();
}

const hash = (bytes: Buffer): Buffer => createHash('sha256').update(bytes).digest();

function codeDirectory(codeSize: number, text: MachSegment, specialHashes: Buffer, pageHashes: Buffer): Buffer {
  const hashOffset = DIRECTORY_HEADER_SIZE + IDENTIFIER.length + specialHashes.length;
  const platform = 0;
  return Buffer.concat([
    words(MAGIC.directory, hashOffset + pageHashes.length, DIRECTORY_VERSION, FLAG_AD_HOC),
    words(hashOffset, DIRECTORY_HEADER_SIZE, specialHashes.length / HASH_SIZE, pageHashes.length / HASH_SIZE, codeSize),
    Buffer.from([HASH_SIZE, HASH_TYPE_SHA256, platform, Math.log2(PAGE_SIZE)]),
    // Unused: two spare words, the offsets of a scatter list and a team, and a 64-bit code size.
    words(0, 0, 0, 0, 0, 0),
    // Three 64-bit numbers that describe the executable segment.
    words(0, text.offset, 0, text.fileSize, 0, FLAG_MAIN_BINARY),
    IDENTIFIER,
    specialHashes,
    pageHashes,
  ]);
}

function signature(codeSize: number, text: MachSegment, pageHashes: Buffer): Buffer {
  const withLength = (magic: number, content: Buffer): Buffer =>
    Buffer.concat([words(magic, words(magic, 0).length + content.length), content]);
  const requirements = withLength(MAGIC.requirements, words(0));
  const noInfoPlist = Buffer.alloc(HASH_SIZE);
  const blobs = new Map([
    [SLOT.directory, codeDirectory(codeSize, text, Buffer.concat([hash(requirements), noInfoPlist]), pageHashes)],
    [SLOT.requirements, requirements],
    [SLOT.cms, withLength(MAGIC.cms, words())],
  ]);
  const index: number[] = [blobs.size];
  let offset = withLength(MAGIC.superBlob, words(blobs.size)).length + blobs.size * words(0, 0).length;
  for (const [slot, blob] of blobs) {
    index.push(slot, offset);
    offset += blob.length;
  }
  return withLength(MAGIC.superBlob, Buffer.concat([words(...index), ...blobs.values()]));
}

async function hashPages(fd: number, codeSize: number, hashes: Buffer): Promise<void> {
  for (let start = 0; start < codeSize; start += READ_SIZE) {
    const chunk = readAt(fd, start, Math.min(READ_SIZE, codeSize - start));
    for (let page = 0; page < chunk.length; page += PAGE_SIZE) {
      hash(chunk.subarray(page, page + PAGE_SIZE)).copy(hashes, ((start + page) / PAGE_SIZE) * HASH_SIZE);
    }
    await letOthersRun();
  }
}

/** `headers` ends with room for the command. */
function addSignatureCommand(headers: Buffer, linkEdit: MachSegment, offset: number, size: number): void {
  Buffer.from(Uint32Array.of(LC_CODE_SIGNATURE, TABLE_COMMAND.size, offset, size).buffer).copy(
    headers,
    headers.length - TABLE_COMMAND.size,
  );
  headers.writeUInt32LE(headers.readUInt32LE(MACH_HEADER.commandCount) + 1, MACH_HEADER.commandCount);
  headers.writeUInt32LE(headers.length - MACH_HEADER.size, MACH_HEADER.commandsSize);
  const linkEditSize = offset + size - linkEdit.offset;
  writeUint64(headers, linkEditSize, linkEdit.header + MACH_SEGMENT.fileSize);
  writeUint64(headers, alignUp(linkEditSize, MACH_PAGE_SIZE), linkEdit.header + MACH_SEGMENT.memorySize);
}

/** Signs a Mach-O file that has no signature. Apple silicon kills a program without one. */
export async function signAdHoc(fd: number): Promise<void> {
  const commandsSize = readAt(fd, MACH_HEADER.commandsSize, Uint32Array.BYTES_PER_ELEMENT).readUInt32LE();
  const headers = readAt(fd, 0, MACH_HEADER.size + commandsSize + TABLE_COMMAND.size);
  const segments = readMachSegments(headers);
  const text = segments.find(({ name }) => name === '__TEXT');
  const linkEdit = segments.at(-1);
  if (!text || !linkEdit || headers.length > firstSectionOffset(headers, text)) {
    throw new BuildError(
      'This Node for macOS has no room for a signature.',
      'Use an official one, with --node-version.',
    );
  }
  const codeSize = alignUp(linkEdit.offset + linkEdit.fileSize, SIGNATURE_ALIGNMENT);
  const pageHashes = Buffer.alloc(Math.ceil(codeSize / PAGE_SIZE) * HASH_SIZE);
  const size = alignUp(signature(codeSize, text, pageHashes).length, SIGNATURE_ALIGNMENT);
  addSignatureCommand(headers, linkEdit, codeSize, size);
  writeAt(fd, 0, headers);
  fs.ftruncateSync(fd, codeSize);
  await hashPages(fd, codeSize, pageHashes);
  writeAt(fd, codeSize, Buffer.concat([signature(codeSize, text, pageHashes)], size));
}
