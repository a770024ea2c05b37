// Finds all that an app needs. What is only imported is taken module by module; a package that does anything else
// is carried whole.
import path from 'node:path';
import type { DiskFile } from '../disk/disk-file';
import { allowInterrupt } from '../disk/on-interrupt';
import { BuildError } from '../messages/errors';
import { didYouMean } from '../messages/suggest';
import { Findings, REACH, type Surroundings } from './findings';
import { ModuleTracer } from './modules/trace-module';
import { settleOwnBinaries } from './native/own-binaries';
import { settleUnpacking, type Unpacked } from './native/unpacking';
import { carryPackage, dependenciesOf, missingPlatformPackages } from './packages/carry-package';
import { platformPackagesMissing } from './packages/platform-packages';
import { carryPlugIns, followMains } from './packages/plug-ins';
import { bakeFromFolder } from './project/named-paths';
import { OwnCode } from './project/references';
import { warnOfRelativePaths } from './project/working-folder';

export interface Analysis {
  readonly findings: Findings;
  readonly unpacked: Unpacked[];
  /** The roots of the packages, besides the app, of which something is baked. */
  readonly packages: string[];
}

function carryAsAsked(findings: Findings, tracer: ModuleTracer): void {
  const { app, settings } = findings.given;
  const names = [...settings.carry, ...settings.unpack.filter((name) => !path.isAbsolute(name))];
  for (const name of names) {
    // With pnpm, the app doesn't see the dependencies of its dependencies.
    const folders = [app.folder, ...new Set([...findings.files.keys()].map((file) => findings.packageOf(file)))];
    const holders = folders.filter((from) =>
      findings.carryNamed(name, from, 'was named on the command line or in package.json'),
    );
    for (const from of holders.slice(0, 1)) followMains(findings, tracer, name, from);
    if (holders.length > 0 || folders.some((from) => findings.tree.findPackage(name, from))) continue;
    const meant = didYouMean(
      name,
      dependenciesOf(findings.tree.packageIn(app.folder)).filter((other) => other !== name),
    );
    throw new BuildError(
      `The package "${name}" is not installed.`,
      meant ? `Did you mean "${meant}"?` : `Install it with: npm install ${name}`,
    );
  }
}

export async function analyse(given: Surroundings, included: readonly DiskFile[]): Promise<Analysis> {
  const findings = new Findings(given);
  const tracer = new ModuleTracer(findings);
  const ownCode = new OwnCode(findings, tracer);
  const isWaiting = (): boolean => findings.waitingModules.size + findings.waitingPackages.length > 0;

  async function followAll(): Promise<void> {
    while (isWaiting()) {
      const modules = findings.waitingModules;
      findings.waitingModules = new Map();
      given.reporter.progress({ task: `Reading modules (${findings.modules.size})` });
      await tracer.trace(modules);
      await allowInterrupt();
      if (findings.waitingModules.size === 0) ownCode.followNew();
      // Packages wait for the modules, so that each gets its own reason before that of being needed by another.
      if (findings.waitingModules.size > 0) continue;
      for (const carried of findings.waitingPackages) carryPackage(findings, carried);
      findings.waitingPackages = [];
    }
  }

  findings.follow(given.app.entry, REACH.always);
  for (const source of included) bakeFromFolder(findings, source);
  await followAll();
  carryAsAsked(findings, tracer);
  do {
    await followAll();
    tracer.missing.settle();
    ownCode.guesses.settle();
    carryPlugIns(findings, tracer, ownCode.loadsAnything);
  } while (isWaiting());

  const roots = new Set([...findings.files.keys()].map((file) => findings.packageOf(file)));
  const missing = [...roots].flatMap((root) => missingPlatformPackages(findings, root));
  if (missing.length > 0) throw platformPackagesMissing([...new Set(missing)], given.node.target);
  warnOfRelativePaths(findings);
  const unpacked = settleUnpacking(findings, ownCode.handOvers, settleOwnBinaries(findings));
  roots.delete(given.app.folder);
  return { findings, unpacked, packages: [...roots] };
}
