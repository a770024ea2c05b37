// The slow way, for a Node in which no slot could be made: postject runs for each build.
import fs from 'node:fs';
import path from 'node:path';
import { BuildError } from '../../messages/errors';
import { withDraftFolder } from '../node/draft-folder';
import { ASSET_LENGTH_SIZE, makeBlob } from './blob';
import { readAt, writeAt, writeUint64 } from './bytes';
import { trimLocales } from './locales';
import { copyNode } from './make-base';
import { injectPlaceholder } from './postject';
import type { ExecutableRequest } from './request';

/** postject holds several copies of everything in a WebAssembly memory, and aborts when that is full. */
const POSTJECT_LIMIT_MB = 150;
const MB = 1_000_000;

/** Replaces the archive, which is all that the file holds, with an executable that holds it. */
export async function injectWithPostject(request: ExecutableRequest, fd: number, archiveSize: number): Promise<void> {
  const { node, cacheFolder } = request;
  if (archiveSize > POSTJECT_LIMIT_MB * MB) {
    throw new BuildError(
      `With the Node "${node.file}", an archive can have at most ${POSTJECT_LIMIT_MB} MB; this one has ${Math.ceil(archiveSize / MB)} MB.`,
      'Bake less, or use an official Node with --node-version.',
    );
  }
  await withDraftFolder(path.join(cacheFolder, 'bases'), async (folder) => {
    const { head, tail } = await makeBlob(request, folder);
    writeUint64(head, archiveSize, head.length - ASSET_LENGTH_SIZE);
    const blob = Buffer.concat([head, readAt(fd, 0, archiveSize), tail]);
    const file = path.join(folder, 'executable');
    await copyNode(request, file);
    const { image, blobOffset } = await injectPlaceholder(node, file, blob.length);
    if (request.locales.length > 0) trimLocales(image, request.locales);
    blob.copy(image, blobOffset);
    writeAt(fd, 0, image);
    fs.ftruncateSync(fd, image.length);
  });
}
