import { systemError } from './errors';
import { intercept } from './forms';
import type { Locator } from './locator';
import { existsOnDisk } from './real-fs';

/**
 * The kernel can't enter a baked folder, so `process.chdir(__dirname)` is emulated: `process.cwd()`, `path` and `fs`
 * follow it, while child processes, workers and addons stay in the last real folder.
 */
export function patchWorkingFolder(locator: Locator): void {
  intercept(process, 'cwd', (_args, callOriginal) => locator.bakedWorkingFolder ?? callOriginal());
  intercept(process, 'chdir', (args, callOriginal) => {
    const place = typeof args[0] === 'string' ? locator.locate(args[0]) : undefined;
    if (!place || place.isReal || existsOnDisk(place.absolute)) {
      if (place) args[0] = place.absolute;
      callOriginal();
      locator.bakedWorkingFolder = undefined;
    } else if (place.entry?.kind === 'folder') {
      // This fails in a worker, as any change of folder must.
      args[0] = '.';
      callOriginal();
      locator.bakedWorkingFolder = locator.pathOf(place.entry, place.mount);
    } else throw systemError(place.failure ?? 'ENOTDIR', 'chdir', process.cwd(), place.given);
  });
}
