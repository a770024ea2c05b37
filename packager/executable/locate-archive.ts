// Finds the archive in an executable of any format, signed or not, by the first member of its tar.
import fs from 'node:fs';
import { HEADER_NAME, HEADER_OFFSET, MAGIC } from '../../runtime/archive/format';
import { readInto } from '../disk/disk-file';

const CHUNK_SIZE = 4 * 2 ** 20;
const NAME = Buffer.from(`${HEADER_NAME}\0`);
const PROGRAM_MAGIC = /^(7f454c46|4d5a|cffaedfe)/;

/** The first archive is the executable's own: any other is a file baked inside it. */
export function findArchive(fd: number): number | undefined {
  const scratch = Buffer.allocUnsafe(CHUNK_SIZE + NAME.length);
  for (let start = 0; ; start += CHUNK_SIZE) {
    const chunk = readInto(fd, scratch, start);
    for (let at = chunk.indexOf(NAME); at >= 0; at = chunk.indexOf(NAME, at + 1)) {
      if (readInto(fd, Buffer.alloc(MAGIC.length), start + at + HEADER_OFFSET).toString('latin1') === MAGIC)
        return start + at;
    }
    if (chunk.length < scratch.length) return undefined;
  }
}

export function isBakedExecutable(file: string): boolean {
  const fd = fs.openSync(file, 'r');
  try {
    return PROGRAM_MAGIC.test(readInto(fd, Buffer.alloc(4), 0).toString('hex')) && findArchive(fd) !== undefined;
  } finally {
    fs.closeSync(fd);
  }
}
