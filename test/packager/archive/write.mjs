// Writes an archive on its own, with no executable around it.
import fs from 'node:fs';
import path from 'node:path';
import { madeFrom } from '#packager/archive/contents/code-items';
import { planArchive } from '#packager/archive/plan';
import { storeContents } from '#packager/archive/store';
import { writeArchive } from '#packager/archive/write-archive';
import { BuildCache } from '#packager/disk/cache/build-cache';
import { makeFolder } from '../../support/folders.mjs';

/** Each item's `content` is a Buffer or a string. Returns the file's path. */
export async function archiveOf(given, compression = { level: 6, brotli: false }) {
  const folder = makeFolder();
  const items = given.map((item) => ({
    ...item,
    content: item.content === undefined ? undefined : madeFrom(Buffer.from(item.content)),
  }));
  const cache = new BuildCache(folder, 'test');
  const stored = await storeContents(items, compression, cache, { progress() {} });
  const file = path.join(folder, 'archive.tar');
  const fd = fs.openSync(file, 'w');
  await writeArchive(
    planArchive(items, stored, cache),
    { fd, offset: 0 },
    { cache, level: compression.level },
    () => {},
  );
  fs.closeSync(fd);
  cache.close();
  return file;
}
