import fs from 'node:fs';
import { collectFiles, type NamedFiles, warnOfPublicSecrets } from './app/project/asset-folders';
import { Exclusions } from './app/project/exclusions';
import { type OwnOutput, ownOutput } from './app/project/own-output';
import type { BuildResult, BuiltExecutable } from './archive/build-result';
import { checkArchiveSize, checkBudget, checkInput } from './archive/limits';
import { BuildCache } from './disk/cache/build-cache';
import { writableCacheFolder } from './disk/cache/folder';
import { Draft, removeOwnDrafts } from './disk/drafts';
import type { IncludedPackage } from './disk/included-package';
import { withCleanUp } from './disk/on-interrupt';
import { readOwnFile } from './disk/own-package';
import { openExecutable, type Slot } from './executable/formats';
import { checkNodeOptions } from './executable/node/check-options';
import { type NodeBinary, provideNode } from './executable/node/provide';
import type { Progress, Reporter, Warning } from './messages/reporter';
import { explained } from './messages/system-errors';
import type { BuildOptions } from './options/build-options';
import { resolveOptions, type Settings } from './options/resolve';
import { runSignCommand, writeReleaseFiles } from './release';
import { destinationOf } from './release/destination';

/** What the builds for all targets have in common. */
interface Shared {
  readonly settings: Settings;
  readonly named: NamedFiles;
  readonly exclusions: Exclusions;
  readonly output: OwnOutput;
  readonly cache: BuildCache;
  readonly cacheFolder: string;
  readonly reporter: Reporter;
}

interface Made {
  readonly node: NodeBinary;
  readonly executable: BuiltExecutable;
  listPackages(): IncludedPackage[];
}

async function provideNodes(settings: Settings, cacheFolder: string, reporter: Reporter): Promise<NodeBinary[]> {
  const nodes: NodeBinary[] = [];
  for (const target of settings.targets.length > 0 ? settings.targets : [undefined]) {
    nodes.push(
      await provideNode({ target, nodeFile: settings.node, nodeVersion: settings.nodeVersion, cacheFolder, reporter }),
    );
  }
  return nodes;
}

/** `opening` copies Node to the draft meanwhile. */
async function fillExecutable(node: NodeBinary, draft: Draft, opening: Promise<Slot>, shared: Shared): Promise<Made> {
  const { settings, named, exclusions, output, cache, cacheFolder, reporter } = shared;
  const { app } = settings;
  // Loading the rest of the packager takes about as long as copying Node, so the copy gets to start first.
  await new Promise((resolve) => setImmediate(resolve));
  const { analyse }: typeof import('./app') = require('./app');
  const archive: typeof import('./archive') = require('./archive');

  const analysis = app && (await analyse({ app, settings, node, cache, output, exclusions, reporter }, named));
  const contents = await archive.gatherContents(analysis, named, { settings, node, cache, cacheFolder });
  checkInput(
    contents.items.map(({ content }) => content),
    node.target,
  );
  const stored = await archive.storeContents(contents.items, settings, cache, reporter);
  const plan = archive.planArchive(contents.items, stored, cache);
  checkArchiveSize(plan.size, node.target);
  const slot = await opening;
  const showProgress = archive.progressOf(`Writing for ${node.target.name}`, plan.size, reporter);
  await archive.writeArchive(plan, slot, { cache, level: settings.level }, showProgress);
  await slot.finish(plan.size);
  if (settings.sign) await runSignCommand(settings.sign, draft.file, node.target);

  const total = fs.statSync(draft.file).size;
  const executable = {
    file: draft.output,
    target: node.target.name,
    nodeVersion: node.version,
    size: { total, node: total - plan.size, code: plan.size - plan.assetSize, assets: plan.assetSize },
    ...archive.describeContents(contents, analysis),
  };
  checkBudget(executable, settings.maxSize);
  return { node, executable, listPackages: () => archive.includedPackages(contents, analysis) };
}

async function makeExecutable(node: NodeBinary, draft: Draft, shared: Shared): Promise<Made> {
  const { settings, cache, cacheFolder, reporter } = shared;
  const { nodeOption: nodeOptions, keepSymbols, locales, hideConsole } = settings;
  const windows = { ...settings.windows, hideConsole };
  checkNodeOptions(nodeOptions, node, cache);
  const bootScript = String(readOwnFile('boot.js'));
  const request = {
    node,
    file: draft.file,
    bootScript,
    nodeOptions,
    keepSymbols,
    locales,
    windows,
    cacheFolder,
    reporter,
  };
  const opening = openExecutable(request);
  const opened = opening.catch(() => undefined);
  try {
    return await fillExecutable(node, draft, opening, shared);
  } catch (error) {
    (await opened)?.abort();
    throw error;
  }
}

function release({ outDir, name, product, archives }: Settings, made: readonly Made[]): Promise<string[]> | string[] {
  if (outDir === undefined) return [];
  const executables = made.map(({ node, executable, listPackages }) => ({
    file: executable.file,
    node,
    packages: listPackages(),
  }));
  return writeReleaseFiles({ ...product, name: product.name ?? name, outDir, executables, archives });
}

export async function runBuild(settings: Settings, onProgress?: (progress: Progress) => void): Promise<BuildResult> {
  const start = performance.now();
  const warnings = new Map<string, Warning>();
  const reporter: Reporter = {
    progress: (progress) => onProgress?.(progress),
    warn: (warning) => void warnings.set(JSON.stringify(warning), warning),
  };
  const cacheFolder = writableCacheFolder();
  const nodes = await provideNodes(settings, cacheFolder, reporter);
  const files = nodes.map((node) => destinationOf(settings, node));
  const project = [settings.app?.entry, settings.app?.folder, settings.assets.map(({ folder }) => folder)];
  const cache = new BuildCache(cacheFolder, JSON.stringify(project));
  const drafts: Draft[] = [];
  function cleanUp(): void {
    cache.close();
    if (settings.outDir) removeOwnDrafts(settings.outDir);
    for (const draft of drafts.toReversed()) draft.discard();
  }

  return withCleanUp(cleanUp, async () => {
    for (const file of files) drafts.push(new Draft(file));
    const output = ownOutput(files, settings.outDir, cacheFolder, cache);
    const exclusions = new Exclusions(settings);
    const named = collectFiles(settings, output, exclusions, reporter);
    for (const { target } of nodes)
      checkInput([...named.included, ...named.assets.map(({ source }) => source)], target);
    warnOfPublicSecrets(named.assets, cache, reporter);
    const shared = { settings, named, exclusions, output, cache, cacheFolder, reporter };
    const made: Made[] = [];
    for (const [at, node] of nodes.entries()) made.push(await makeExecutable(node, drafts[at] as Draft, shared));
    exclusions.warnOfUnmatched(reporter);
    cache.save();
    for (const draft of drafts) draft.publish();
    return {
      executables: made.map(({ executable }) => executable),
      releaseFiles: await release(settings, made),
      warnings: [...warnings.values()],
      milliseconds: Math.round(performance.now() - start),
    };
  });
}

/** Makes an executable for each target. It prints nothing, and rejects with a BuildError for what the user can mend. */
export async function build(options: BuildOptions = {}): Promise<BuildResult> {
  try {
    return await runBuild(resolveOptions(options), options.onProgress);
  } catch (error) {
    throw explained(error);
  }
}
