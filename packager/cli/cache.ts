import fs from 'node:fs';
import path from 'node:path';
import { userCacheFolder } from '../../runtime/disk/cache-folder';
import { CONTENTS_FOLDER, sizeOfTree } from '../disk/cache/trim';
import { BuildError } from '../messages/errors';
import { formatSize } from '../messages/sizes';
import type { Command } from './command';

/** Only these are deleted: BAKED_PACK_CACHE may name a folder that holds more, and running apps use what they unpacked. */
const BUILD_FOLDERS = [CONTENTS_FOLDER, 'bases', 'node'];

export const cacheCommand: Command = {
  usage: 'cache [clear]',
  flags: [],
  maxPositionals: 1,
  async run({ positionals: [action] }, terminal): Promise<number> {
    if (action !== undefined && action !== 'clear') {
      throw new BuildError(
        `There is no cache action "${action}".`,
        'Use "baked-pack cache" to see it, or "baked-pack cache clear".',
      );
    }
    const root = userCacheFolder();
    const folders = BUILD_FOLDERS.map((name) => path.join(root, name));
    const size = formatSize(folders.reduce((sum, folder) => sum + sizeOfTree(folder), 0));
    if (action) for (const folder of folders) fs.rmSync(folder, { recursive: true, force: true });
    terminal.print(action ? `Cleared ${size} from ${root}` : `${root} holds ${size} for builds`);
    return 0;
  },
};
