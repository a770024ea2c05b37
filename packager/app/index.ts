import { allowInterrupt } from '../disk/on-interrupt';
import type { Analysis } from './analysis';
import { checkLinks } from './modules/check-links';
import { followEntryPoints } from './modules/entry-points';
import { ModuleGraph } from './modules/module-graph';
import { sourceMapsOf } from './modules/source-maps';
import { ModuleTracer } from './modules/trace-module';
import { skimUntraced } from './modules/untraced';
import { settleOwnBinaries } from './native/own-binaries';
import { planUnpacking } from './native/unpacking';
import { carryAsAsked } from './packages/asked-packages';
import { carryPackage, checkPlatformPackages } from './packages/carry-package';
import { PackageSet } from './packages/package-set';
import {
  carryCompilerForSettings,
  carryNeighbours,
  carryPlugIns,
  isBuiltServer,
  linkHoisted,
} from './packages/plug-ins';
import type { NamedFiles } from './project/asset-folders';
import { nameDeclaredPaths } from './project/declared-paths';
import { FileSelection } from './project/file-selection';
import { hideSource } from './project/hidden-source';
import { bakeNamedFiles, followIfCode } from './project/named-paths';
import { PathReferences } from './project/path-references';
import { type AnalysisInput, openProject } from './project/project';
import { References } from './project/references';
import { surveyProject } from './project/survey';
import { bakeWholeProject, followUnnamedCode } from './project/whole-project';
import { warnOfRelativePaths } from './project/working-folder';
import { settleWrites } from './project/writes';
import type { Tracing } from './tracing';

const isWaiting = ({ graph, packages }: Tracing<'graph' | 'packages'>): boolean =>
  graph.isWaiting || packages.waiting.length > 0;

/** False if imports tell all that the app can load. */
const mayLoadUnseen = ({ graph, packages }: Tracing<'graph' | 'packages'>): boolean =>
  packages.carried.size > 0 || graph.isOpaque;

/** Reads and carries until nothing new turns up. */
async function followAll(tracing: Tracing, tracer: ModuleTracer, references: References): Promise<void> {
  const { project, graph, packages } = tracing;
  while (isWaiting(tracing)) {
    project.reporter.progress({ task: `Reading modules (${graph.modules.size})` });
    await tracer.trace(graph.takeWaiting());
    await allowInterrupt();
    if (!graph.isWaiting) references.followNew();
    // Packages wait for the modules, so that each gets its own reason before that of being needed by another.
    if (graph.isWaiting) continue;
    for (const carried of packages.waiting) carryPackage(tracing, carried);
    packages.waiting.length = 0;
  }
}

/** Code that wasn't read may import any part of baked-pack, if its package depends on it. */
function ownPartsIn(tracing: Tracing<'graph' | 'packages'>): string[] {
  const { project, graph, packages } = tracing;
  const unread = [...packages.carried.keys(), ...(mayLoadUnseen(tracing) ? [project.app.folder] : [])];
  const isUsedUnseen = unread
    .map((folder) => project.tree.packageIn(folder))
    .some((json) => 'baked-pack' in { ...json?.dependencies, ...json?.peerDependencies });
  return [...graph.ownParts, ...(isUsedUnseen ? ['server.js'] : [])];
}

export async function analyse(input: AnalysisInput, named: NamedFiles): Promise<Analysis> {
  const project = openProject(input, named);
  const { app } = project;
  const [graph, packages, selection] = [new ModuleGraph(), new PackageSet(project), new FileSelection(project)];
  const tracing = { project, graph, packages, selection, paths: new PathReferences() };
  const tracer = new ModuleTracer(tracing);
  const references = new References(tracing, tracer);

  // What the app is seen to load.
  const preloads = followEntryPoints(tracing, tracer);
  for (const source of named.included) {
    selection.bake(source);
    followIfCode(tracing, source);
  }
  if (project.isInstalledApp) carryNeighbours(tracing);
  else nameDeclaredPaths(tracing);
  await followAll(tracing, tracer, references);

  // What it may load unseen.
  const projectFiles = app.isProject && !project.isInstalledApp ? surveyProject(tracing, app.folder) : [];
  carryAsAsked(tracing, tracer);
  carryCompilerForSettings(tracing);
  if (mayLoadUnseen(tracing) && !isBuiltServer(project)) followUnnamedCode(tracing, tracer, projectFiles);
  do {
    await followAll(tracing, tracer, references);
    tracer.unresolved.settle();
    carryPlugIns(tracing, tracer);
  } while (isWaiting(tracing));

  // With all code known, the other files.
  const { modules } = graph;
  checkLinks(project, modules);
  for (const map of sourceMapsOf(project, modules)) selection.bake(map);
  const roots = [...selection.packageRoots()];
  checkPlatformPackages(project, roots);
  const others = roots.filter((root) => root !== app.folder);
  linkHoisted(tracing, others);
  const read = bakeNamedFiles(tracing);
  const ownBinaries = settleOwnBinaries(tracing);
  const unnamed = bakeWholeProject(tracing, projectFiles);

  // How they are to be stored.
  warnOfRelativePaths(project, modules);
  const unpacking = planUnpacking(tracing, references.handOvers, ownBinaries);
  const buildOutput = [...selection.buildOutput];
  const perRelease = settleWrites(project, modules, tracing.paths, buildOutput);
  const hidden = await hideSource(tracing, tracer);
  const { files, folders } = selection;
  return {
    project,
    modules,
    untraced: await skimUntraced(project, modules, files, tracer),
    hidden,
    preloads,
    ownParts: ownPartsIn(tracing),
    packages: others,
    carried: packages.carried,
    lookups: packages.lookups,
    files,
    folders,
    unnamed,
    read,
    leftOut: selection.leftOutPaths(),
    buildOutput,
    perRelease,
    ...unpacking,
  };
}
