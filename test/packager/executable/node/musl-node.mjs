// No registry has a Node for musl, so tests give a real one the name of musl's loader, which is what the build reads.
import fs from 'node:fs';
import path from 'node:path';
import { makeFolder } from '../../../support/folders.mjs';

export const GLIBC_LOADER = '/lib64/ld-linux-x86-64.so.2';

export function withMuslLoader(nodeFile, loader = '/lib/ld-musl-x86_64.so.1') {
  const image = fs.readFileSync(nodeFile);
  image.write(loader.padEnd(GLIBC_LOADER.length, '\0'), image.indexOf(GLIBC_LOADER));
  const file = path.join(makeFolder(), 'node');
  fs.writeFileSync(file, image, { mode: 0o755 });
  return file;
}
