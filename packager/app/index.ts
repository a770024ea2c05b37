import { allowInterrupt } from '../disk/on-interrupt';
import { Findings, type Surroundings, type TracedModule } from './findings';
import { checkLinks } from './modules/check-links';
import { followEntryPoints } from './modules/entry-points';
import { bakeSourceMaps } from './modules/source-maps';
import { ModuleTracer } from './modules/trace-module';
import { skimUntraced } from './modules/untraced';
import { settleOwnBinaries } from './native/own-binaries';
import { needsRealPaths, settleUnpacking, type Unpacked } from './native/unpacking';
import { carryAsAsked } from './packages/asked-packages';
import { carryPackage, missingPlatformPackages } from './packages/carry-package';
import { platformPackagesMissing } from './packages/platform-packages';
import {
  carryCompilerForSettings,
  carryNeighbours,
  carryPlugIns,
  isBuiltServer,
  linkHoisted,
} from './packages/plug-ins';
import type { NamedFiles } from './project/asset-folders';
import { nameDeclaredPaths } from './project/declared-paths';
import { hideSource } from './project/hidden-source';
import { bakeNamedFiles, followIfCode } from './project/named-paths';
import { References } from './project/references';
import { surveyProject } from './project/survey';
import { bakeWholeProject, followUnnamedCode } from './project/whole-project';
import { warnOfRelativePaths } from './project/working-folder';
import { settleWrites } from './project/writes';

export interface Analysis {
  readonly findings: Findings;
  /** The modules that nothing was seen to load, and that can't run as they are. */
  readonly untraced: TracedModule[];
  /** The modules that are baked as bytecode alone. */
  readonly hidden: ReadonlySet<string>;
  readonly unpacked: Unpacked[];
  /** The roots of the packages, besides the app, of which something is baked. */
  readonly packages: string[];
  /** The file of each preload that is baked. */
  readonly preloads: (string | undefined)[];
  /** The folders whose writes belong to one release. */
  readonly buildOutput: string[];
  readonly needsRealPaths: boolean;
}

/** Reads and carries until nothing new turns up. */
async function followAll(findings: Findings, tracer: ModuleTracer, references: References): Promise<void> {
  while (findings.isWaiting) {
    const modules = findings.waitingModules;
    findings.waitingModules = new Map();
    findings.given.reporter.progress({ task: `Reading modules (${findings.modules.size})` });
    await tracer.trace(modules);
    await allowInterrupt();
    if (findings.waitingModules.size === 0) references.followNew();
    // Packages wait for the modules, so that each gets its own reason before that of being needed by another.
    if (findings.waitingModules.size > 0) continue;
    for (const carried of findings.waitingPackages) carryPackage(findings, carried);
    findings.waitingPackages = [];
  }
}

function packagesIn(findings: Findings): string[] {
  const roots = new Set([...findings.files.keys()].map((file) => findings.packageOf(file)));
  const missing = [...roots].flatMap((root) => missingPlatformPackages(findings, root));
  if (missing.length > 0) throw platformPackagesMissing([...new Set(missing)], findings.given.node.target);
  roots.delete(findings.given.app.folder);
  return [...roots];
}

export async function analyse(given: Omit<Surroundings, 'named'>, { included, assets }: NamedFiles): Promise<Analysis> {
  const { app } = given;
  const named = new Set([...included, ...assets.map(({ source }) => source)].map(({ file }) => file));
  const findings = new Findings({ ...given, named });
  const tracer = new ModuleTracer(findings);
  const references = new References(findings, tracer);

  const preloads = followEntryPoints(findings, tracer);
  for (const source of included) {
    findings.bake(source);
    followIfCode(findings, source);
  }
  if (findings.isInstalledApp) carryNeighbours(findings);
  else nameDeclaredPaths(findings);
  await followAll(findings, tracer, references);

  const project = app.isProject && !findings.isInstalledApp ? surveyProject(findings, app.folder) : [];
  carryAsAsked(findings, tracer);
  carryCompilerForSettings(findings);
  if (findings.mayLoadUnseen && !isBuiltServer(findings)) followUnnamedCode(findings, tracer, project);
  do {
    await followAll(findings, tracer, references);
    tracer.unresolved.settle();
    carryPlugIns(findings, tracer);
  } while (findings.isWaiting);

  checkLinks(findings);
  bakeSourceMaps(findings);
  const packages = packagesIn(findings);
  linkHoisted(findings, packages);
  bakeNamedFiles(findings);
  const ownBinaries = settleOwnBinaries(findings);
  bakeWholeProject(findings, project);
  warnOfRelativePaths(findings);
  const unpacked = settleUnpacking(findings, references.handOvers, ownBinaries);
  const buildOutput = settleWrites(findings);
  const hidden = await hideSource(findings, tracer);
  const untraced = await skimUntraced(findings, tracer);
  return {
    findings,
    untraced,
    hidden,
    unpacked,
    packages,
    preloads,
    buildOutput,
    needsRealPaths: needsRealPaths(findings, ownBinaries),
  };
}
