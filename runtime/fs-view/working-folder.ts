import { systemError } from './errors';
import { intercept } from './forms';
import type { Locator } from './locator';
import { existsOnDisk, realFs } from './real-fs';

/** Lets `process.chdir` enter a baked folder, or one of the data folder by the name that it has below the root. */
export function patchWorkingFolder(locator: Locator): void {
  const { workingFolder, data } = locator;
  intercept(process, 'chdir', (args, callOriginal) => {
    const place = typeof args[0] === 'string' ? locator.locate(args[0]) : undefined;
    if (!place || (place.kept === undefined && (place.isReal || existsOnDisk(place.absolute)))) {
      if (place) args[0] = place.absolute;
      callOriginal();
      workingFolder.baked = undefined;
    } else if (place.isReal || place.entry?.kind === 'folder') {
      const real = place.kept === undefined ? undefined : data?.plainPlace(place.kept);
      // This fails in a worker, as any change of folder must.
      args[0] = place.isReal ? place.redirect : real && realFs.existsSync(real) ? real : '.';
      callOriginal();
      const { entry, kept = '', mount } = place;
      workingFolder.enter(locator.pathOf(entry ?? { path: kept }, mount?.kind === 'overlay' ? undefined : mount));
    } else throw systemError(place.failure ?? 'ENOTDIR', 'chdir', process.cwd(), place.given);
  });
}
