// Where some code loads modules by a computed name, any of the app's dependencies may be what it loads: a view
// engine, a log transport, a database driver.
import fs from 'node:fs';
import path from 'node:path';
import { isProvided } from '../../../runtime/modules/provided';
import { packageNameOf } from '../../../runtime/modules/resolver';
import { shownPath } from '../../messages/shown-path';
import { dependenciesOf, isOwn } from '../disk-tree';
import { REACH } from '../modules/module-graph';
import type { ModuleTracer } from '../modules/trace-module';
import type { Project } from '../project/project';
import type { Tracing } from '../tracing';

/** Follows a package's main modules, for `require` and for `import`. That also compiles one written in TypeScript. */
export function followMains(
  { project, graph }: Tracing<'graph'>,
  tracer: ModuleTracer,
  name: string,
  from: string,
): void {
  for (const kind of ['require', 'import'] as const) {
    const found = tracer.resolve(name, kind, path.join(from, 'package.json'));
    if (typeof found === 'string' && !isProvided(found) && project.fits(found)) graph.follow(found, REACH.perhaps);
  }
}

/** A server that a framework has built imports all that it needs, and its project's dependencies are tools. */
export function isBuiltServer({ app }: Project): boolean {
  const { isBuildTool, servers = [] } = app.framework ?? {};
  return Boolean(isBuildTool) && servers.some((server) => path.join(app.folder, server) === app.entry);
}

export function carryPlugIns(tracing: Tracing<'graph' | 'packages' | 'selection'>, tracer: ModuleTracer): void {
  const { project, graph, packages, selection } = tracing;
  if (!graph.loadsAnything && packages.carried.size === 0) return;
  const { tree, app, settings } = project;
  const own = [...graph.modules.values()].filter(({ source }) => isOwn(source.file));
  const used = selection.packageRoots();
  const roots = new Set([app.folder, ...own.map(({ source }) => project.packageOf(source.file))]);
  if (isBuiltServer(project) || !isOwn(app.folder)) roots.delete(app.folder);
  for (const root of roots) {
    for (const name of dependenciesOf(tree.packageIn(root))) {
      const folder = tree.findPackage(name, root);
      if (!folder || name === 'baked-pack' || settings.external.includes(name)) continue;
      const isImported = used.has(tree.realPath(folder));
      if (graph.loadsAnything || !isImported)
        packages.carryNamed(name, root, 'is a dependency that may be loaded as a plug-in');
      if (isImported || isOwn(tree.realPath(folder))) followMains(tracing, tracer, name, root);
    }
  }
  for (const { source, facts } of isBuiltServer(project) ? [] : own.filter(({ reach }) => reach > REACH.perhaps)) {
    for (const [text, line] of facts.names) {
      if (!/^(@[\w.-]+\/)?[a-z\d][\w.-]*(\/|$)/.test(text) || isProvided(text)) continue;
      packages.carryNamed(
        packageNameOf(text),
        path.dirname(source.file),
        `is named at ${shownPath(source.file)}:${line}`,
      );
    }
  }
}

/** A tool that reads its settings from TypeScript loads the project's compiler for that. */
export function carryCompilerForSettings({ project, packages }: Tracing<'packages'>): void {
  const { app } = project;
  const stems = (app.framework?.loads ?? []).filter((name) => name.endsWith('.*')).map((name) => name.slice(0, -1));
  const settings = stems.map((stem) => `${stem}ts`).find((name) => fs.existsSync(path.join(app.folder, name)));
  if (settings) packages.carryNamed('typescript', app.folder, `compiles ${settings}`);
}

/** An installed program may use what is installed beside it, if it is there. It has to know the name for that. */
export function carryNeighbours({ project, packages }: Tracing<'packages'>): void {
  const { tree, app, root } = project;
  const json = tree.packageIn(root);
  const neighbours = [...dependenciesOf(json), ...Object.keys(json?.devDependencies ?? {})];
  const known = JSON.stringify(app.json);
  for (const name of neighbours.filter((neighbour) => known.includes(`"${neighbour}"`)))
    packages.carryNamed(name, app.folder, 'is installed beside the app, which may use it');
}

/** In a store such as pnpm's, a package finds what it does not declare, a plug-in for one, by links at the store's top. */
export function linkHoisted({ project, packages }: Tracing<'packages'>, roots: readonly string[]): void {
  const stores = new Set(roots.flatMap((root) => /^.*[\\/]node_modules[\\/]\.[^\\/]+(?=[\\/])/.exec(root)?.[0] ?? []));
  const names = new Set(roots.flatMap((root) => project.tree.packageIn(root)?.name ?? []));
  for (const store of packages.carried.size > 0 ? stores : []) for (const name of names) packages.lookUp(name, store);
}
