import { mimeTypeOf } from '../../../runtime/files/mime-type';
import type { Findings } from '../../app/findings';
import type { Asset } from '../../app/project/asset-folders';
import { secretIn } from '../../app/project/secrets';
import type { BuildCache } from '../../disk/cache/build-cache';
import { isInside } from '../../disk/paths';
import type { Reporter } from '../../messages/reporter';
import { shownPath } from '../../messages/shown-path';
import type { Settings } from '../../options/resolve';
import type { Item } from '../item';

const EXTENSION = /[^/](\.[^./]*)$/;
const GZIP_NAME = /\.(gz|tgz|svgz)$/i;
const KEY_NAME = /\.(pem|key|p12|pfx|jks|ppk|env)$|^id_\w+$|^\.env/i;

/** Warns of keys. Only files named like one are opened, since there may be very many assets. */
export function warnOfPublicSecrets(assets: readonly Asset[], cache: BuildCache, reporter: Reporter): void {
  for (const { url, source } of assets) {
    const secret = KEY_NAME.test(url.slice(url.lastIndexOf('/') + 1)) && secretIn(source, cache);
    if (!secret) continue;
    const message = `The asset "${shownPath(source.file)}" is ${secret}, and anyone can download an asset.`;
    reporter.warn({ message, remedy: 'Move it out of the asset folder, or leave it out with --exclude.' });
  }
}

/** Where an asset folder holds the app itself, the app's code and what it reads stay private. */
export function withoutAppFiles(assets: readonly Asset[], findings: Findings): Asset[] {
  const { app, settings } = findings.given;
  const shared = settings.assets.map(({ folder }) => folder).filter((folder) => isInside(app.entry, folder));
  for (const folder of shared) {
    const message = `The asset folder "${shownPath(folder)}" holds the app. Its code and packages are not served, but every other file is.`;
    findings.warn(undefined, message, 'Keep the public files in a folder of their own.');
  }
  const isAppFile = (file: string): boolean =>
    findings.files.has(file) || !findings.isOwn(file) || /package-lock\.json$/.test(file);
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
