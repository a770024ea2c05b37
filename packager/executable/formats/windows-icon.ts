// An .ico file is a header (0, 1 and a count, as 16-bit words) and a table with each picture's size and offset.
import fs from 'node:fs';
import { BuildError } from '../../messages/errors';

const ICON_MAGIC = 0x00010000;
const HEADER = { count: 4, size: 6 } as const;
const ENTRY = { length: 8, offset: 12, size: 16 } as const;
const LARGEST_ICON = 16 * 2 ** 20;

function isIcon(bytes: Buffer): boolean {
  if (bytes.length < HEADER.size || bytes.readUInt32LE() !== ICON_MAGIC) return false;
  const count = bytes.readUInt16LE(HEADER.count);
  if (count === 0 || bytes.length < HEADER.size + count * ENTRY.size) return false;
  return Array.from({ length: count }, (_, index) => HEADER.size + index * ENTRY.size).every(
    (entry) => bytes.readUInt32LE(entry + ENTRY.offset) + bytes.readUInt32LE(entry + ENTRY.length) <= bytes.length,
  );
}

export function notAnIcon(file: string): BuildError {
  return new BuildError(
    `The icon "${file}" is not a whole .ico file of at most 16 MB.`,
    'Convert the picture, for example: magick logo.png -define icon:auto-resize=256,48,32,16 logo.ico',
  );
}

export function readIcon(file: string): Buffer {
  const stats = fs.statSync(file, { throwIfNoEntry: false });
  if (!stats) throw new BuildError(`The icon "${file}" does not exist.`, 'Give --icon the path of an .ico file.');
  const bytes = stats.isFile() && stats.size <= LARGEST_ICON ? fs.readFileSync(file) : undefined;
  if (!bytes || !isIcon(bytes)) throw notAnIcon(file);
  return bytes;
}
