// Gathers all that goes into the archive of one target.
import { FILES } from '../../../runtime/archive/baked-tree';
import { MANIFEST_PATH, type Manifest } from '../../../runtime/archive/manifest';
import { type Analysis, analyse } from '../../app';
import type { NamedFiles } from '../../app/project/asset-folders';
import type { OwnOutput } from '../../app/project/own-output';
import { nameInWorkingFolder } from '../../app/project/working-folder';
import type { BuildCache } from '../../disk/cache/build-cache';
import { sha256 } from '../../disk/cache/sealed-file';
import { ownVersion } from '../../disk/own-package';
import type { NodeBinary } from '../../executable/node/node-binary';
import { supportsExecArgv } from '../../executable/node/version';
import type { Reporter } from '../../messages/reporter';
import type { App } from '../../options/find-app';
import type { Settings } from '../../options/resolve';
import type { Item } from '../item';
import { digestOf } from '../store';
import { assetItems, withoutAppFiles } from './asset-items';
import type { Compiler } from './code-cache';
import { madeFrom, moduleItems, partsNeededBy, systemItems } from './code-items';
import { fileItems } from './file-items';
import { layOut } from './layout';

export interface Workplace {
  readonly settings: Settings;
  readonly cacheFolder: string;
  readonly cache: BuildCache;
  readonly output: OwnOutput;
  readonly reporter: Reporter;
}

export interface Bundle {
  readonly items: Item[];
  readonly analysis?: Analysis;
  /** The names of baked-pack's own parts in it. */
  readonly parts: string[];
}

type Contents = Bundle & {
  readonly manifest: Pick<Manifest, 'entry' | 'appFolder' | 'atCwd' | 'run' | 'needsRealPaths' | 'pkg'>;
};

const LOADER_PARTS = ['loader.js', 'children.js', 'fs-view.js'];
const APP_PARTS = [...LOADER_PARTS, 'compile.js', 'disk.js', 'esm.js', 'source-maps.js'];

async function appContents(
  app: App,
  named: NamedFiles,
  node: NodeBinary,
  compiler: Compiler | undefined,
  workplace: Workplace,
): Promise<Contents> {
  const files = new Set([...named.included, ...named.assets.map(({ source }) => source)].map(({ file }) => file));
  const analysis = await analyse({ ...workplace, app, node, named: files }, named.included);
  const { findings } = analysis;
  const layout = layOut(findings);
  const assets = withoutAppFiles(named.assets, findings);
  // Code in a carried package isn't read, so one that depends on baked-pack may import any part of it.
  const isUsedUnseen = [...findings.carried.keys()].some((folder) => findings.dependsOnBakedPack(folder));
  const parts = partsNeededBy([...APP_PARTS, ...findings.ownParts, ...(isUsedUnseen ? ['server.js'] : [])]);
  const [system, modules] = await Promise.all([
    systemItems(parts, workplace.cacheFolder, compiler),
    moduleItems(findings, layout, compiler),
  ]);
  const atCwd = workplace.settings.atCwd.map((folder) => [
    nameInWorkingFolder(folder, app.folder),
    layout.place(folder),
  ]);
  return {
    analysis,
    parts,
    items: [
      ...system,
      ...modules,
      ...assetItems(assets, workplace.settings, workplace.cache),
      ...fileItems(findings, layout, assets, named.emptyFolders),
    ],
    manifest: {
      entry: layout.place(app.entry),
      appFolder: layout.place(app.folder) as string,
      atCwd: Object.fromEntries(atCwd),
      run: app.json.bin || !findings.isOwn(app.entry) ? 'command' : 'script',
      needsRealPaths: analysis.unpacked.length > 0,
      pkg: app.json.pkg === undefined ? undefined : true,
    },
  };
}

async function serverContents(
  named: NamedFiles,
  compiler: Compiler | undefined,
  { settings, cache, cacheFolder }: Workplace,
): Promise<Contents> {
  const parts = partsNeededBy([...LOADER_PARTS, 'serve-assets.js']);
  const appFolder = `${FILES}/app`;
  const items = [
    ...(await systemItems(parts, cacheFolder, compiler)),
    ...assetItems(named.assets, settings, cache),
    { path: appFolder },
  ];
  return { parts, items, manifest: { appFolder, atCwd: {}, run: 'command', needsRealPaths: false } };
}

function diskKeyOf(items: readonly Item[], cache: BuildCache): string | undefined {
  const marked = items.filter((item) => item.needsDisk);
  const lines = marked.map(({ path, content, executable, target }) => [
    path,
    executable,
    content ? digestOf(content, cache) : target,
  ]);
  return marked.length > 0 ? sha256(JSON.stringify(lines)) : undefined;
}

export async function bundle(named: NamedFiles, node: NodeBinary, workplace: Workplace): Promise<Bundle> {
  const { settings, cache } = workplace;
  const compiler = settings.codeCache && node.runsHere ? { node, nodeOptions: settings.nodeOption, cache } : undefined;
  const contents = settings.app
    ? await appContents(settings.app, named, node, compiler, workplace)
    : await serverContents(named, compiler, workplace);
  const manifest: Manifest = {
    name: settings.product.name,
    version: settings.product.version,
    packerVersion: ownVersion,
    nodeVersion: node.version,
    target: node.target.name,
    ...contents.manifest,
    dataName: settings.name,
    showsAtCwd: settings.showsAtCwd,
    startUp:
      Object.keys(settings.env).length > 0
        ? { defaults: settings.env, variables: [], envFiles: [], preloads: [], args: [] }
        : undefined,
    hideConsole: settings.hideConsole || undefined,
    spa: settings.spa,
    external: settings.external,
    nodeOptions: supportsExecArgv(node.version) ? [] : settings.nodeOption,
    diskKey: diskKeyOf(contents.items, cache),
  };
  const manifestItem = { path: MANIFEST_PATH, content: madeFrom(Buffer.from(JSON.stringify(manifest))), plain: true };
  return { ...contents, items: [manifestItem, { path: 'public' }, ...contents.items] };
}
