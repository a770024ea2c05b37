import fs from 'node:fs';
import { parseEnv } from 'node:util';
import { BuildError } from '../../messages/errors';

const MAX_BYTES = 256 * 1024;

/** Reads a small file that a person wrote, whatever byte order mark and line ends their editor gave it. */
export function readTextFile(file: string): string {
  const bytes = readBytes(file);
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)] ?? 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, '\n');
  } catch (cause) {
    throw new BuildError(`"${file}" is not UTF-8 text.`, 'Save it as UTF-8.', { cause });
  }
}

/** The .env beside deploy.yml, which may be absent. */
export function readLocalEnv(file: string): NodeJS.Dict<string> {
  return (fs.existsSync(file) ? parseEnv(readTextFile(file)) : {}) as NodeJS.Dict<string>;
}

function readBytes(file: string): Buffer {
  try {
    if (fs.statSync(file).size <= MAX_BYTES) return fs.readFileSync(file);
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    throw new BuildError(`"${file}" can't be read (${code}).`, 'Name a file that exists and that you may read.');
  }
  throw new BuildError(`"${file}" is larger than ${MAX_BYTES / 1024} KiB.`, 'Check that it is the file you meant.');
}
