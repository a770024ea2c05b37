import { collectFiles } from './app/project/asset-folders';
import { ownOutput } from './app/project/own-output';
import type { BuildResult } from './archive/build-result';
import type { Workplace } from './archive/contents';
import { warnOfPublicSecrets } from './archive/contents/asset-items';
import { includedPackages } from './archive/contents/report';
import { checkInput } from './archive/limits';
import type { Job, Made } from './archive/make-executable';
import { BuildCache } from './disk/cache/build-cache';
import { writableCacheFolder } from './disk/cache/folder';
import { Draft, removeOwnDrafts } from './disk/drafts';
import { withCleanUp } from './disk/on-interrupt';
import { readOwnFile } from './disk/own-package';
import { openExecutable, type Slot } from './executable/formats';
import { checkNodeOptions } from './executable/node/check-options';
import { type NodeBinary, provideNode } from './executable/node/provide';
import type { Progress, Reporter, Warning } from './messages/reporter';
import { explained } from './messages/system-errors';
import type { BuildOptions } from './options/build-options';
import { resolveOptions, type Settings } from './options/resolve';
import { writeReleaseFiles } from './release';
import { destinationOf } from './release/destination';

async function provideNodes(settings: Settings, cacheFolder: string, reporter: Reporter): Promise<NodeBinary[]> {
  const nodes: NodeBinary[] = [];
  for (const target of settings.targets.length > 0 ? settings.targets : [undefined]) {
    nodes.push(
      await provideNode({ target, nodeFile: settings.node, nodeVersion: settings.nodeVersion, cacheFolder, reporter }),
    );
  }
  return nodes;
}

async function makeAll(jobs: readonly Job[], workplace: Workplace): Promise<Made[]> {
  const { settings, cacheFolder, cache, output, reporter } = workplace;
  const { nodeOption: nodeOptions, keepSymbols, windows } = settings;
  const named = collectFiles(settings, output, reporter);
  for (const { node } of jobs)
    checkInput([...named.included, ...named.assets.map(({ source }) => source)], node.target);
  warnOfPublicSecrets(named.assets, cache, reporter);

  const made: Made[] = [];
  for (const job of jobs) {
    const { node, draft } = job;
    checkNodeOptions(nodeOptions, node, cache);
    const bootScript = String(readOwnFile('boot.js'));
    const opening = openExecutable({
      node,
      file: draft.file,
      bootScript,
      nodeOptions,
      keepSymbols,
      windows,
      cacheFolder,
      reporter,
    });
    const opened: Promise<Slot | undefined> = opening.catch(() => undefined);
    try {
      // Loading the rest of the packager takes about as long as copying Node, so the copy gets to start first.
      await new Promise((resolve) => setImmediate(resolve));
      const { makeExecutable }: typeof import('./archive/make-executable') = require('./archive/make-executable');
      made.push(await makeExecutable(job, opening, named, workplace));
    } catch (error) {
      (await opened)?.abort();
      throw error;
    }
  }
  return made;
}

function release({ outDir, name, product, archives }: Settings, made: readonly Made[]): Promise<string[]> | string[] {
  if (outDir === undefined) return [];
  const executables = made.map(({ job, bundle }) => ({
    file: job.draft.output,
    node: job.node,
    packages: includedPackages(bundle),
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

  const cache = new BuildCache(
    cacheFolder,
    JSON.stringify([settings.app?.entry, settings.assets.map(({ folder }) => folder)]),
  );
  const jobs: Job[] = [];
  function cleanUp(): void {
    cache.close();
    if (settings.outDir) removeOwnDrafts(settings.outDir);
    for (const { draft } of jobs.toReversed()) draft.discard();
  }
  return withCleanUp(cleanUp, async () => {
    for (const [position, node] of nodes.entries()) jobs.push({ node, draft: new Draft(files[position] as string) });
    const made = await makeAll(jobs, {
      settings,
      cacheFolder,
      cache,
      reporter,
      output: ownOutput(files, settings.outDir, cacheFolder, cache),
    });
    cache.save();
    for (const { draft } of jobs) draft.publish();
    const releaseFiles = await release(settings, made);
    const milliseconds = Math.round(performance.now() - start);
    return {
      executables: made.map(({ executable }) => executable),
      releaseFiles,
      warnings: [...warnings.values()],
      milliseconds,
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
