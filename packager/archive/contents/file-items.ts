// Makes the entries under files/: the tree that the app sees.
import type { Analysis } from '../../app/analysis';
import { isOwn } from '../../app/disk-tree';
import { type Asset, checkDistinct } from '../../app/project/asset-folders';
import type { DiskFile } from '../../disk/disk-file';
import { byCodeUnit } from '../../disk/paths';
import type { Item } from '../item';
import { isLoadedEarly, madeFrom } from './code-items';
import type { Layout } from './layout';

type FileItem = Item & { readonly content: DiskFile };

/** What is in the place of a hidden module, for whatever reads or runs it as a file. */
const HIDDEN_SOURCE = "throw new Error('The source of this file was hidden with --hide-source.');\n";

/** package.json files and imported JSON are small and are read at start, where loading zlib would cost more. */
const LARGEST_PLAIN_JSON = 256 * 1024;

function readAtStartTest(analysis: Analysis): (source: DiskFile) => boolean {
  const early = [...analysis.modules.values()].filter(isLoadedEarly);
  const loaded = new Set(early.flatMap(({ required, imported }) => [...required.values(), ...imported.values()]));
  return ({ file, size }) => {
    const module = analysis.modules.get(file);
    if (module) return isLoadedEarly(module) && !module.code;
    return size <= LARGEST_PLAIN_JSON && (loaded.has(file) || /[\\/]package\.json$/.test(file));
  };
}

/** The paths of the items, and of all folders above them. */
function withFolders(items: readonly Item[]): Set<string> {
  const paths = new Set(items.map(({ path }) => path));
  for (const path of paths) paths.add(path.slice(0, Math.max(0, path.lastIndexOf('/'))));
  return paths;
}

/** A library finds its neighbours through the links that pnpm makes, so those go to the disk with their targets. */
function linkItems({ links }: Layout, files: readonly Item[]): Item[] {
  if (links.size === 0) return [];
  const [baked, onDisk] = [withFolders(files), withFolders(files.filter(({ needsDisk }) => needsDisk))];
  return [...links]
    .filter(([path, target]) => baked.has(target) && !baked.has(path))
    .map(([path, target]) => ({ path, target, needsDisk: onDisk.has(target) }));
}

export function fileItems(
  analysis: Analysis,
  layout: Layout,
  assets: readonly Asset[],
  emptyFolders: readonly string[],
): Item[] {
  const publicFiles = new Map(assets.map(({ source }) => [source.file, source]));
  const isReadAtStart = readAtStartTest(analysis);
  const files = [...new Map([...analysis.files, ...publicFiles]).values()].flatMap((content): FileItem[] => {
    const path = layout.place(content.file);
    if (path === undefined) return [];
    const isAsset = publicFiles.has(content.file);
    // An asset goes to the disk only as part of a package that does.
    const needsDisk = analysis.needsDisk.has(content.file) && !(isAsset && isOwn(content.file));
    const isPublic = isAsset && !needsDisk;
    return [
      {
        path,
        content,
        isPublic,
        needsDisk,
        executable: content.executable && !isPublic,
        plain: isReadAtStart(content),
      },
    ];
  });
  checkDistinct(files.map(({ path, content }) => [path, content.file]));

  const stub = madeFrom(Buffer.from(HIDDEN_SOURCE));
  const shown = files.map((item): Item => (analysis.hidden.has(item.content.file) ? { ...item, content: stub } : item));

  const folders = [analysis.project.app.folder, ...analysis.folders, ...emptyFolders];
  const folderItems = [...new Set(folders)].flatMap((folder) => layout.place(folder) ?? []).map((path) => ({ path }));
  const links = linkItems(layout, [...folderItems, ...files]);
  return [...folderItems, ...[...shown, ...links].sort((one, other) => byCodeUnit(one.path, other.path))];
}
