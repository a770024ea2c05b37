// Carries the packages that --carry and --unpack name.
import path from 'node:path';
import { BuildError } from '../../messages/errors';
import { didYouMean } from '../../messages/suggest';
import { dependenciesOf } from '../disk-tree';
import type { ModuleTracer } from '../modules/trace-module';
import type { Tracing } from '../tracing';
import { followMains } from './plug-ins';

export function carryAsAsked(tracing: Tracing<'graph' | 'packages' | 'selection'>, tracer: ModuleTracer): void {
  const { project, packages, selection } = tracing;
  const { app, settings } = project;
  const names = [...settings.carry, ...settings.unpack.filter((name) => !path.isAbsolute(name))];
  for (const name of names) {
    // With pnpm, the app doesn't see the dependencies of its dependencies.
    const folders = [app.folder, ...selection.packageRoots()];
    const holders = folders.filter((from) =>
      packages.carryNamed(name, from, 'was named on the command line or in package.json'),
    );
    for (const from of holders.slice(0, 1)) followMains(tracing, tracer, name, from);
    if (holders.length > 0 || folders.some((from) => project.tree.findPackage(name, from))) continue;
    const meant = didYouMean(
      name,
      dependenciesOf(project.tree.packageIn(app.folder)).filter((other) => other !== name),
    );
    throw new BuildError(
      `The package "${name}" is not installed.`,
      meant ? `Did you mean "${meant}"?` : `Install it with: npm install ${name}`,
    );
  }
}
