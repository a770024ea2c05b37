import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { writeFiles } from '../../support/folders.mjs';

/** Bytes that gzip can't shrink, the same on every run. */
export const noise = (size) => createHash('shake256', { outputLength: size }).digest();

/** Text that gzip shrinks, in which no two places look alike. */
export const numbers = (count) => Array.from({ length: count }, (_, index) => `line ${index}\n`).join('');

export function writeSampleFiles(folder) {
  writeFiles(folder, {
    'a.txt': 'first line\r\nsecond line\n',
    empty: '',
    'big.txt': numbers(200_000),
    'noise.bin': noise(200_000),
    'run.sh': '#!/bin/sh\necho ran\n',
    'café ü.txt': 'déjà vu',
    'sub/b.txt': 'b',
    'sub/deep/c.json': '{"c":1}',
  });
  for (const name of ['', ...fs.readdirSync(folder, { recursive: true })]) {
    const file = path.join(folder, name);
    fs.chmodSync(file, name === 'run.sh' || fs.statSync(file).isDirectory() ? 0o755 : 0o644);
  }
  return folder;
}
