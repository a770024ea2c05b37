import { mimeTypeOf } from '../../../runtime/files/mime-type';
import type { Analysis } from '../../app/analysis';
import { isOwn } from '../../app/disk-tree';
import type { Asset } from '../../app/project/asset-folders';
import type { BuildCache } from '../../disk/cache/build-cache';
import { isInside } from '../../disk/paths';
import { shownPath } from '../../messages/shown-path';
import type { Settings } from '../../options/resolve';
import type { Item } from '../item';

const EXTENSION = /[^/](\.[^./]*)$/;
const GZIP_NAME = /\.(gz|tgz|svgz)$/i;

/** Where an asset folder holds the app itself, the app's code and what it reads stay private. */
export function withoutAppFiles(assets: readonly Asset[], analysis: Analysis): Asset[] {
  const { app, settings } = analysis.project;
  const shared = settings.assets.map(({ folder }) => folder).filter((folder) => isInside(app.entry, folder));
  for (const folder of shared) {
    const message = `The asset folder "${shownPath(folder)}" holds the app. Its code and packages are not served, but every other file is.`;
    analysis.project.warn(undefined, message, 'Keep the public files in a folder of their own.');
  }
  const isAppFile = (file: string): boolean =>
    (analysis.files.has(file) && !analysis.unnamed.has(file)) || !isOwn(file) || /package-lock\.json$/.test(file);
  return assets.filter(({ folder, source }) => !shared.includes(folder) || !isAppFile(source.file));
}

export function assetItems(assets: readonly Asset[], { mime }: Settings, cache: BuildCache): Item[] {
  const overrides = JSON.stringify(mime);
  return assets.map(({ url, source }) => {
    const extension = EXTENSION.exec(url)?.[1] ?? '';
    // Loading the table of types takes a tenth of a rebuild.
    const mimeType = cache.remember(`type ${overrides} ${extension}`, () => mimeTypeOf(url, mime));
    return { path: `public${url}`, content: source, mimeType, isPublic: true, plain: GZIP_NAME.test(extension) };
  });
}
