// Writes down, for the executable, what the build has decided.
import path from 'node:path';
import type { LeftOut, Manifest } from '../../../runtime/archive/manifest';
import type { StartUp } from '../../../runtime/archive/start-up';
import type { Analysis } from '../../app/analysis';
import { REASON } from '../../app/project/file-selection';
import { nameInWorkingFolder } from '../../app/project/working-folder';
import type { BuildCache } from '../../disk/cache/build-cache';
import { sha256 } from '../../disk/cache/sealed-file';
import { ownBuildId, ownVersion } from '../../disk/own-package';
import { withSlashes } from '../../disk/paths';
import type { NodeBinary } from '../../executable/node/node-binary';
import { supportsExecArgv } from '../../executable/node/version';
import { quotedForShell } from '../../messages/shown-path';
import type { Settings } from '../../options/resolve';
import type { Item } from '../item';
import { digestOf } from '../store';
import type { Layout } from './layout';

export type AppManifest = Pick<
  Manifest,
  'entry' | 'appFolder' | 'atCwd' | 'run' | 'needsRealPaths' | 'pkg' | 'bins' | 'buildOutput' | 'startUp'
>;

const RELEASE_KEY_LENGTH = 16;

function keyOf(items: readonly Item[], cache: BuildCache): string {
  const lines = items.map(({ path: at, content, executable, target }) => [
    at,
    executable,
    content ? digestOf(content, cache) : target,
  ]);
  return sha256(JSON.stringify(lines));
}

/** What is written among packages belongs to one release too. */
function buildOutputKeys(
  { project, perRelease }: Analysis,
  layout: Layout,
  files: readonly Item[],
): Record<string, string> {
  const { app, cache } = project;
  const folders = app.run === 'command' ? [] : [...perRelease, path.join(app.folder, 'node_modules')];
  const entries = folders.flatMap((folder) => {
    const at = layout.place(folder);
    const inside = files.filter((item) => item.content && item.path.startsWith(`${at}/`));
    return inside.length > 0 ? [[at, keyOf(inside, cache).slice(0, RELEASE_KEY_LENGTH)]] : [];
  });
  return Object.fromEntries(entries);
}

export function appManifest(analysis: Analysis, layout: Layout, files: readonly Item[]): AppManifest {
  const { app, settings } = analysis.project;
  const atCwd = settings.atCwd.map((folder) => [nameInWorkingFolder(folder, app.folder), layout.place(folder)]);
  const preloads = settings.startUp.preloads.map((preload, at) => {
    const file = analysis.preloads[at];
    return { ...preload, path: file && layout.place(file) };
  });
  const bins = app.bins && Object.entries(app.bins).map(([name, file]) => [name, layout.place(file)]);
  return {
    entry: layout.place(app.entry),
    appFolder: layout.place(app.folder) as string,
    atCwd: Object.fromEntries(atCwd),
    run: app.run,
    needsRealPaths: analysis.needsRealPaths,
    pkg: app.json.pkg === undefined ? undefined : true,
    bins: bins && Object.fromEntries(bins),
    buildOutput: buildOutputKeys(analysis, layout, files),
    startUp: { ...settings.startUp, preloads },
  };
}

const isEmpty = (startUp: StartUp): boolean => Object.values(startUp).every((part) => Object.keys(part).length === 0);

export function manifestOf(
  app: AppManifest,
  items: readonly Item[],
  { settings, node, cache }: { readonly settings: Settings; readonly node: NodeBinary; readonly cache: BuildCache },
): Manifest {
  const { startUp = settings.startUp } = app;
  const onDisk = items.filter((item) => item.needsDisk);
  return {
    name: settings.product.name,
    version: settings.product.version,
    packerVersion: ownVersion,
    nodeVersion: node.version,
    target: node.target.name,
    ...app,
    dataName: settings.dataName,
    showsAtCwd: settings.showsAtCwd,
    startUp: isEmpty(startUp) ? undefined : startUp,
    hidesSource: (settings.hideSource && app.entry !== undefined) || undefined,
    codeKey:
      (app.run === 'command' || app.needsRealPaths) && app.entry && settings.codeCache
        ? `${settings.dataName} ${ownBuildId()}`
        : undefined,
    spa: settings.spa,
    external: settings.external,
    nodeOptions: supportsExecArgv(node.version) ? [] : settings.nodeOption,
    diskKey: onDisk.length > 0 ? keyOf(onDisk, cache) : undefined,
  };
}

/** The names are from the app's folder, so that they are the same on every machine. */
export function leftOutOf(analysis: Analysis, layout: Layout): LeftOut[] {
  const { folder } = analysis.project.app;
  return analysis.leftOut.flatMap(([file, reason]) => {
    const [at, name] = [layout.place(file), withSlashes(path.relative(folder, file))];
    const flag =
      reason === REASON.excluded
        ? 'no --exclude for it'
        : reason === REASON.hidden
          ? 'no --hide-source'
          : `--include ${quotedForShell(name.startsWith('../') ? name : `./${name}`)}`;
    return at === undefined || reason === REASON.forTools ? [] : { path: at, name, reason, flag };
  });
}
