// Follows the modules that the executable itself starts: the main file, other commands, and preloads.
import path from 'node:path';
import { isProvided } from '../../../runtime/modules/provided';
import { isPath, packageNameOf } from '../../../runtime/modules/resolver';
import { BuildError } from '../../messages/errors';
import { isOwn } from '../disk-tree';
import type { Tracing } from '../tracing';
import { REACH } from './module-graph';
import type { ModuleTracer } from './trace-module';

/** Returns the file of each preload; undefined for one that is built in, external or on the real disk. */
export function followEntryPoints(
  { project, graph, packages }: Tracing<'graph' | 'packages'>,
  tracer: ModuleTracer,
): (string | undefined)[] {
  const { app, settings } = project;
  graph.follow(app.entry, REACH.always);
  for (const file of Object.values(app.bins ?? {})) graph.follow(file, REACH.lazy);
  if (!isOwn(app.entry))
    packages.carry(project.packageOf(app.entry), isOwn(app.folder) ? 'starts the app' : 'is the app');
  return settings.startUp.preloads.map(({ flag, specifier }) => {
    const name = isPath(specifier) ? undefined : packageNameOf(specifier);
    if (isProvided(specifier) || URL.canParse(specifier) || settings.external.includes(name ?? '')) return undefined;
    const kind = flag === '--require' ? 'require' : 'import';
    const found = tracer.resolve(specifier, kind, path.join(app.folder, 'package.json'));
    if (typeof found !== 'string') {
      if (path.isAbsolute(specifier)) return undefined;
      throw new BuildError(
        `"${specifier}", which ${flag} names, was not found from the app's folder.`,
        name ? `Install it with: npm install ${name}` : 'Check the path, and run any build step that makes the file.',
      );
    }
    if (name) packages.lookUp(name, app.folder);
    graph.follow(found, REACH.always);
    return found;
  });
}
