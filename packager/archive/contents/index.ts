// Gathers all that goes into the archive of one target.
import { FILES } from '../../../runtime/archive/baked-tree';
import { LEFT_OUT_PATH, MANIFEST_PATH } from '../../../runtime/archive/manifest';
import type { Analysis } from '../../app/analysis';
import type { NamedFiles } from '../../app/project/asset-folders';
import type { BuildCache } from '../../disk/cache/build-cache';
import type { NodeBinary } from '../../executable/node/node-binary';
import type { Settings } from '../../options/resolve';
import type { Item } from '../item';
import { assetItems, withoutAppFiles } from './asset-items';
import type { Compiler } from './code-cache';
import { madeFrom, moduleItems, partsNeededBy, systemItems } from './code-items';
import { fileItems } from './file-items';
import { layOut } from './layout';
import { type AppManifest, appManifest, leftOutOf, manifestOf } from './manifest';

interface Target {
  readonly settings: Settings;
  readonly node: NodeBinary;
  readonly cache: BuildCache;
  readonly cacheFolder: string;
}

export interface Contents {
  readonly items: Item[];
  /** The names of baked-pack's own parts in it. */
  readonly parts: string[];
}

type Gathered = Contents & { readonly manifest: AppManifest };

const LOADER_PARTS = ['loader.js', 'children.js', 'fs-view.js', 'seldom.js'];
const APP_PARTS = [...LOADER_PARTS, 'compile.js', 'copies.js', 'disk.js', 'esm.js', 'source-maps.js', 'warm-code.js'];

const jsonItem = (path: string, value: unknown): Item => ({
  path,
  content: madeFrom(Buffer.from(JSON.stringify(value))),
});

async function appContents(
  analysis: Analysis,
  named: NamedFiles,
  target: Target,
  compiler?: Compiler,
): Promise<Gathered> {
  const layout = layOut(analysis);
  const assets = withoutAppFiles(named.assets, analysis);
  const parts = partsNeededBy([...APP_PARTS, ...analysis.ownParts]);
  const [system, modules] = await Promise.all([
    systemItems(parts, target.cacheFolder, compiler),
    moduleItems(analysis, layout, compiler),
  ]);
  const files = fileItems(analysis, layout, assets, named.emptyFolders);
  const leftOut = leftOutOf(analysis, layout);
  return {
    parts,
    items: [
      ...system,
      ...modules,
      ...assetItems(assets, target.settings, target.cache),
      ...files,
      ...(leftOut.length > 0 ? [jsonItem(LEFT_OUT_PATH, leftOut)] : []),
    ],
    manifest: appManifest(analysis, layout, files),
  };
}

async function serverContents(
  named: NamedFiles,
  { settings, cache, cacheFolder }: Target,
  compiler?: Compiler,
): Promise<Gathered> {
  const parts = partsNeededBy([...LOADER_PARTS, 'serve-assets.js']);
  const appFolder = `${FILES}/app`;
  const items = [
    ...(await systemItems(parts, cacheFolder, compiler)),
    ...assetItems(named.assets, settings, cache),
    { path: appFolder },
  ];
  return { parts, items, manifest: { appFolder, atCwd: {}, run: 'command', needsRealPaths: false } };
}

/** Without an app's analysis, the executable serves the assets. */
export async function gatherContents(
  analysis: Analysis | undefined,
  named: NamedFiles,
  target: Target,
): Promise<Contents> {
  const { settings, node, cache } = target;
  const compiler =
    (settings.codeCache || settings.hideSource) && node.runsHere
      ? { node, nodeOptions: settings.nodeOption, cache }
      : undefined;
  const { parts, items, manifest } = analysis
    ? await appContents(analysis, named, target, compiler)
    : await serverContents(named, target, compiler);
  const whole = manifestOf(manifest, items, target);
  return { parts, items: [{ ...jsonItem(MANIFEST_PATH, whole), plain: true }, { path: 'public' }, ...items] };
}
