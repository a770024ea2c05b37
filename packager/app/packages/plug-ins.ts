// Where some code loads modules by a computed name, any of the app's dependencies may be what it loads: a view
// engine, a log transport, a database driver.
import path from 'node:path';
import { isProvided } from '../../../runtime/modules/provided';
import { packageNameOf } from '../../../runtime/modules/resolver';
import { shownPath } from '../../messages/shown-path';
import { type Findings, REACH } from '../findings';
import type { ModuleTracer } from '../modules/trace-module';
import { dependenciesOf } from './carry-package';

/** Follows a package's main modules, for `require` and for `import`. That also compiles one written in TypeScript. */
export function followMains(findings: Findings, tracer: ModuleTracer, name: string, from: string): void {
  for (const kind of ['require', 'import'] as const) {
    const found = tracer.resolve(name, kind, path.join(from, 'package.json'));
    if (typeof found === 'string' && !isProvided(found) && findings.fits(found)) findings.follow(found, REACH.perhaps);
  }
}

export function carryPlugIns(findings: Findings, tracer: ModuleTracer, loadsAnything: boolean): void {
  if (!loadsAnything && findings.carried.size === 0) return;
  const { tree, given } = findings;
  const own = [...findings.modules.values()].filter(({ source }) => findings.isOwn(source.file));
  const used = new Set([...findings.files.keys()].map((file) => findings.packageOf(file)));
  for (const root of new Set(own.map(({ source }) => findings.packageOf(source.file)))) {
    for (const name of dependenciesOf(tree.packageIn(root))) {
      const folder = tree.findPackage(name, root);
      if (!folder || name === 'baked-pack' || given.settings.external.includes(name)) continue;
      const isImported = used.has(tree.realPath(folder));
      if (loadsAnything || !isImported)
        findings.carryNamed(name, root, 'is a dependency that may be loaded as a plug-in');
      if (isImported || findings.isOwn(tree.realPath(folder))) followMains(findings, tracer, name, root);
    }
  }
  for (const { source, facts } of own.filter(({ reach }) => reach > REACH.perhaps)) {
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
