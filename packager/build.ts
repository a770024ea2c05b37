import { collectFiles, warnOfPublicSecrets } from './app/project/asset-folders';
import { Exclusions } from './app/project/exclusions';
import { ownOutput } from './app/project/own-output';
import type { BuildResult, BuiltExecutable } from './archive/build-result';
import { checkArchiveSize, checkBudget, checkInput } from './archive/limits';
import { BuildCache } from './disk/cache/build-cache';
import { writableCacheFolder } from './disk/cache/folder';
import { Draft, removeOwnDrafts } from './disk/drafts';
import { withCleanUp } from './disk/on-interrupt';
import { beginExecutable } from './executable/begin';
import { provideNodes } from './executable/node/provide';
import { type Progress, WarningList } from './messages/reporter';
import { explained } from './messages/system-errors';
import type { BuildOptions } from './options/build-options';
import { resolveOptions, type Settings } from './options/resolve';
import { type ReleasedExecutable, runSignCommand, writeReleaseFiles } from './release';
import { destinationOf } from './release/destination';

// Loading these takes about as long as copying Node, so it waits until the copy has begun.
const loadAnalysis = (): typeof import('./app') => require('./app');
const loadArchive = (): typeof import('./archive') => require('./archive');

const projectKey = ({ app, assets }: Settings): string =>
  JSON.stringify([app?.entry, app?.folder, assets.map(({ folder }) => folder)]);

export async function runBuild(settings: Settings, onProgress?: (progress: Progress) => void): Promise<BuildResult> {
  const start = performance.now();
  const { app, outDir, product, archives } = settings;
  const reporter = new WarningList(onProgress);
  const cacheFolder = writableCacheFolder();
  const nodes = await provideNodes(settings, { cacheFolder, reporter });
  const destinations = nodes.map((node) => destinationOf(settings, node));
  const cache = new BuildCache(cacheFolder, projectKey(settings));
  const drafts: Draft[] = [];
  function cleanUp(): void {
    cache.close();
    if (outDir) removeOwnDrafts(outDir);
    for (const draft of drafts.toReversed()) draft.discard();
  }

  return withCleanUp(cleanUp, async () => {
    for (const file of destinations) drafts.push(new Draft(file));
    const output = ownOutput(destinations, outDir, cacheFolder, cache);
    const exclusions = new Exclusions(settings);
    const named = collectFiles(settings, output, exclusions, reporter);
    const namedFiles = [...named.included, ...named.assets.map(({ source }) => source)];
    for (const { target } of nodes) checkInput(namedFiles, target);
    warnOfPublicSecrets(named.assets, cache, reporter);

    const executables: BuiltExecutable[] = [];
    const released: ReleasedExecutable[] = [];
    for (const [at, node] of nodes.entries()) {
      const draft = drafts[at] as Draft;
      const begun = await beginExecutable(node, draft.file, settings, cache, { cacheFolder, reporter });
      try {
        const [{ analyse }, archive] = [loadAnalysis(), loadArchive()];
        const analysis = app && (await analyse({ app, settings, node, cache, output, exclusions, reporter }, named));
        const contents = await archive.gatherContents(analysis, named, { settings, node, cache, cacheFolder });
        checkInput(
          contents.items.map(({ content }) => content),
          node.target,
        );
        const stored = await archive.storeContents(contents.items, settings, cache, reporter);
        const plan = archive.planArchive(contents.items, stored, cache);
        checkArchiveSize(plan.size, node.target);
        const slot = await begun.slot;
        const showProgress = archive.progressOf(`Writing for ${node.target.name}`, plan.size, reporter);
        await archive.writeArchive(plan, slot, { cache, level: settings.level }, showProgress);
        await slot.finish(plan.size);
        if (settings.sign) await runSignCommand(settings.sign, draft.file, node.target);
        const executable = archive.describeExecutable(draft, node, plan, contents, analysis);
        checkBudget(executable, settings.maxSize);
        executables.push(executable);
        if (outDir) released.push({ file: draft.output, node, packages: archive.includedPackages(contents, analysis) });
      } catch (error) {
        await begun.abort();
        throw error;
      }
    }

    exclusions.warnOfUnmatched(reporter);
    cache.save();
    for (const draft of drafts) draft.publish();
    const name = product.name ?? settings.name;
    const releaseFiles = outDir
      ? await writeReleaseFiles({ ...product, name, outDir, executables: released, archives })
      : [];
    return {
      executables,
      releaseFiles,
      warnings: reporter.warnings,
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
