// Where some code loads modules by a computed name, any of the app's dependencies may be what it loads: a view
// engine, a log transport, a database driver.
import fs from 'node:fs';
import path from 'node:path';
import { isProvided } from '../../../runtime/modules/provided';
import { packageNameOf } from '../../../runtime/modules/resolver';
import { shownPath } from '../../messages/shown-path';
import { dependenciesOf } from '../disk-tree';
import { type Findings, REACH } from '../findings';
import type { ModuleTracer } from '../modules/trace-module';

/** Follows a package's main modules, for `require` and for `import`. That also compiles one written in TypeScript. */
export function followMains(findings: Findings, tracer: ModuleTracer, name: string, from: string): void {
  for (const kind of ['require', 'import'] as const) {
    const found = tracer.resolve(name, kind, path.join(from, 'package.json'));
    if (typeof found === 'string' && !isProvided(found) && findings.fits(found)) findings.follow(found, REACH.perhaps);
  }
}

/** A server that a framework has built imports all that it needs, and its project's dependencies are tools. */
export function isBuiltServer({ given: { app } }: Findings): boolean {
  const { isBuildTool, servers = [] } = app.framework ?? {};
  return Boolean(isBuildTool) && servers.some((server) => path.join(app.folder, server) === app.entry);
}

export function carryPlugIns(findings: Findings, tracer: ModuleTracer): void {
  if (!findings.loadsAnything && findings.carried.size === 0) return;
  const { tree, given } = findings;
  const own = [...findings.modules.values()].filter(({ source }) => findings.isOwn(source.file));
  const used = new Set([...findings.files.keys()].map((file) => findings.packageOf(file)));
  const roots = new Set([given.app.folder, ...own.map(({ source }) => findings.packageOf(source.file))]);
  if (isBuiltServer(findings) || !findings.isOwn(given.app.folder)) roots.delete(given.app.folder);
  for (const root of roots) {
    for (const name of dependenciesOf(tree.packageIn(root))) {
      const folder = tree.findPackage(name, root);
      if (!folder || name === 'baked-pack' || given.settings.external.includes(name)) continue;
      const isImported = used.has(tree.realPath(folder));
      if (findings.loadsAnything || !isImported)
        findings.carryNamed(name, root, 'is a dependency that may be loaded as a plug-in');
      if (isImported || findings.isOwn(tree.realPath(folder))) followMains(findings, tracer, name, root);
    }
  }
  for (const { source, facts } of isBuiltServer(findings) ? [] : own.filter(({ reach }) => reach > REACH.perhaps)) {
    for (const [text, line] of facts.names) {
      if (!/^(@[\w.-]+\/)?[a-z\d][\w.-]*(\/|$)/.test(text) || isProvided(text)) continue;
      findings.carryNamed(
        packageNameOf(text),
        path.dirname(source.file),
        `is named at ${shownPath(source.file)}:${line}`,
      );
    }
  }
}

/** A tool that reads its settings from TypeScript loads the project's compiler for that. */
export function carryCompilerForSettings(findings: Findings): void {
  const { app } = findings.given;
  const stems = (app.framework?.loads ?? []).filter((name) => name.endsWith('.*')).map((name) => name.slice(0, -1));
  const settings = stems.map((stem) => `${stem}ts`).find((name) => fs.existsSync(path.join(app.folder, name)));
  if (settings) findings.carryNamed('typescript', app.folder, `compiles ${settings}`);
}

/** An installed program may use what is installed beside it, if it is there. It has to know the name for that. */
export function carryNeighbours(findings: Findings): void {
  const { tree, given, project } = findings;
  const json = tree.packageIn(project);
  const neighbours = [...dependenciesOf(json), ...Object.keys(json?.devDependencies ?? {})];
  const known = JSON.stringify(given.app.json);
  for (const name of neighbours.filter((neighbour) => known.includes(`"${neighbour}"`)))
    findings.carryNamed(name, given.app.folder, 'is installed beside the app, which may use it');
}

/** In a store such as pnpm's, a package finds what it does not declare, a plug-in for one, by links at the store's top. */
export function linkHoisted(findings: Findings, roots: readonly string[]): void {
  const stores = new Set(roots.flatMap((root) => /^.*[\\/]node_modules[\\/]\.[^\\/]+(?=[\\/])/.exec(root)?.[0] ?? []));
  const names = new Set(roots.flatMap((root) => findings.tree.packageIn(root)?.name ?? []));
  for (const store of findings.carried.size > 0 ? stores : []) for (const name of names) findings.lookUp(name, store);
}
