// Warns where what the app writes beside its code will fail, or won't outlast an upgrade.
import path from 'node:path';
import { isInside } from '../../disk/paths';
import { shownPath } from '../../messages/shown-path';
import { type Modules, REACH } from '../modules/module-graph';
import type { PathReferences } from './path-references';
import type { Project } from './project';

/** Returns the folders of build output whose writes belong to one release. */
export function settleWrites(
  project: Project,
  modules: Modules,
  paths: PathReferences,
  buildOutput: readonly string[],
): string[] {
  const { app } = project;
  const writes = paths.writesBesideCode.filter(({ site }) => (modules.get(site.file)?.reach ?? 0) > REACH.perhaps);
  if (app.run === 'command') {
    for (const { place, site } of writes)
      project.warn(
        site,
        `This writes to "${shownPath(place)}", beside the code. A command's files are read-only, so that fails with EROFS.`,
        'Write to the working directory or the home folder. If this is a server, build it with --start, which gives it a data folder.',
      );
    return [];
  }
  for (const { place, site } of writes.filter((write) => !isInside(write.place, app.folder)))
    project.warn(
      site,
      `This writes to "${shownPath(place)}", outside the app's folder. In the executable that fails with EROFS.`,
      "Write below the app's folder, which the data folder keeps, or to a path from a setting.",
    );
  const loaded = [...modules].filter(([, { reach }]) => reach > REACH.perhaps).map(([file]) => file);
  return buildOutput.filter((folder) => {
    const inside = writes.filter(({ place }) => isInside(place, folder));
    // An ignored "out" that the app fills, and that has none of its code, is its data.
    if (inside.length > 0 && !loaded.some((file) => isInside(file, folder))) return false;
    for (const { place, site } of inside)
      project.warn(
        site,
        `This writes to "${shownPath(place)}", inside build output. The next release starts without what was written there.`,
        `To keep it, write outside "${path.basename(folder)}", such as below process.cwd().`,
      );
    return true;
  });
}
