// Makes the entries under files/: the tree that the app sees.
import path from 'node:path';
import type { Findings } from '../analysis/findings';
import type { Item } from '../archive/item';
import { type Asset, checkDistinct } from '../files/collect';
import { byCodeUnit } from '../files/paths';
import { isLoadedEarly } from './code-items';
import type { Layout } from './layout';

/** package.json files and imported JSON are small and are read at start, where loading zlib would cost more. */
const LARGEST_PLAIN_JSON = 256 * 1024;

export function fileItems(
  findings: Findings,
  layout: Layout,
  assets: readonly Asset[],
  emptyFolders: readonly string[],
): Item[] {
  const publicFiles = new Map(assets.map(({ source }) => [source.file, source]));
  const loaded = new Set(
    [...findings.modules.values()]
      .filter(isLoadedEarly)
      .flatMap(({ required, imported }) => [...required.values(), ...imported.values()]),
  );
  const files = [...new Map([...findings.files, ...publicFiles]).values()].flatMap((source) => {
    const at = layout.place(source.file);
    if (at === undefined) return [];
    const module = findings.modules.get(source.file);
    const isEarlyJson =
      !module && source.size <= LARGEST_PLAIN_JSON && (loaded.has(source.file) || at.endsWith('/package.json'));
    const isPublic = publicFiles.has(source.file);
    const plain = isEarlyJson || (isLoadedEarly(module) && !module?.code);
    const needsDisk = findings.needsDisk.has(source.file) && !(isPublic && findings.isOwn(source.file));
    return {
      path: at,
      content: source,
      executable: source.executable && !isPublic,
      isPublic: isPublic && !needsDisk,
      plain,
      needsDisk,
    };
  });
  checkDistinct(files.map((item) => [item.path, item.content.file]));

  const taken = new Map(files.map((item) => [item.path, item.needsDisk]));
  for (const item of layout.links.size > 0 ? files : []) {
    for (
      let at = path.posix.dirname(item.path);
      at !== '.' && taken.get(at) !== (item.needsDisk || taken.get(at) || false);
      at = path.posix.dirname(at)
    ) {
      taken.set(at, item.needsDisk);
    }
  }
  // A library finds its neighbours through the links that pnpm makes, so those go to the disk with their targets.
  const links = [...layout.links]
    .filter(([at, target]) => taken.has(target) && !taken.has(at))
    .map(([at, target]) => ({ path: at, target, needsDisk: taken.get(target) }));
  const folders = [findings.given.app.folder, ...findings.folders, ...emptyFolders].flatMap(
    (folder) => layout.place(folder) ?? [],
  );
  return [
    ...folders.map((at) => ({ path: at })),
    ...[...files, ...links].sort((one, other) => byCodeUnit(one.path, other.path)),
  ];
}
