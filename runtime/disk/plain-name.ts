import fs = require('node:fs');
import path = require('node:path');

import { tempCacheFolder } from './cache-folder';
import { openInTemp } from './private-folder';
import { attempt } from './store';

const HOUR = 60 * 60 * 1000;
const NAME_LENGTH = 16;

/** Express refuses to send a file whose path has a dot folder. This gives such a folder a second name, if it can. */
export function plainNameFor(folder: string): string | undefined {
  const crypto: typeof import('node:crypto') = require('node:crypto');
  const name = `root-${crypto.createHash('sha256').update(folder).digest('hex').slice(0, NAME_LENGTH)}`;
  let link: string | undefined;
  function make(): void {
    const file = path.join(openInTemp(tempCacheFolder()), name);
    attempt(() => fs.symlinkSync(folder, file, 'junction'));
    if (path.resolve(fs.readlinkSync(file)) === folder) link ??= file;
    fs.lutimesSync(file, new Date(), new Date());
  }
  attempt(make);
  // The system clears old files out of its temp folder.
  setInterval(attempt, HOUR, make).unref();
  return link;
}
