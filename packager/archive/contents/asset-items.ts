import { mimeTypeOf } from '../../../runtime/files/mime-type';
import type { Findings } from '../../app/findings';
import type { Asset } from '../../app/project/asset-folders';
import type { BuildCache } from '../../disk/cache/build-cache';
import { isInside } from '../../disk/paths';
import { shownPath } from '../../messages/shown-path';
import type { Settings } from '../../options/resolve';
import type { Item } from '../item';

const EXTENSION = /[^/](\.[^./]*)$/;
const GZIP_NAME = /\.(gz|tgz|svgz)$/i;

/** Where an asset folder holds the app itself, the app's code and what it reads stay private. */
export function withoutAppFiles(assets: readonly Asset[], findings: Findings): Asset[] {
  const { app, settings } = findings.given;
  const shared = settings.assets.map(({ folder }) => folder).filter((folder) => isInside(app.entry, folder));
  for (const folder of shared) {
    const message = `The asset folder "${shownPath(folder)}" holds the app. Its code and packages are not served, but every other file is.`;
    findings.warn(undefined, message, 'Keep the public files in a folder of their own.');
  }
  const isAppFile = (file: string): boolean =>
    (findings.files.has(file) && !findings.unnamed.has(file)) ||
    !findings.isOwn(file) ||
    /package-lock\.json$/.test(file);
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
