import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Context } from '../modules/context';
import { resolutionError } from '../modules/package-targets';
import { isProvided } from '../modules/provided';
import { NEEDS_COMPILING, packageNameOf } from '../modules/resolver';

export type Resolved =
  | { readonly kind: 'provided'; readonly url: string }
  | { readonly kind: 'baked'; readonly url: string; readonly file: string }
  /** For Node's own loader, which resolves `url` as if the file `from` had asked. */
  | { readonly kind: 'native'; readonly url: string; readonly from: string };

const RELATIVE_URL = /^(\.\.?(\/|$)|\/)/;

export const isKnownEnding = (file: string): boolean => /^(\.([cm]?[jt]s|[jt]sx|json|node))?$/.test(path.extname(file));

/** TypeScript imports JSON with no attribute, and by name too. */
export const takesPlainJson = ({ manifest }: Context, importer: string): boolean =>
  NEEDS_COMPILING.test(importer) || NEEDS_COMPILING.test(manifest.entry ?? '');

function provided(id: string): Resolved {
  return { kind: 'provided', url: /^(node:|baked-pack\/)/.test(id) ? id : `node:${id}` };
}

const baked = (file: string, suffix = ''): Resolved => ({
  kind: 'baked',
  url: pathToFileURL(file).href + suffix,
  file,
});

function resolveUrl({ places, code }: Context, url: URL, from: string): Resolved {
  const file = url.protocol === 'file:' ? fileURLToPath(url) : undefined;
  if (file === undefined || (places.archivePath(file) === undefined && !places.find(file)))
    return { kind: 'native', url: url.href, from };
  const entry = places.find(file);
  const found = entry?.kind === 'file' ? places.fileOf(entry.path) : code.resolveAsSource(file, from);
  if (found !== undefined) return baked(found, url.search + url.hash);
  const error = entry
    ? resolutionError(
        'ERR_UNSUPPORTED_DIR_IMPORT',
        `Directory import '${file}' is not supported resolving ES modules imported from ${from}`,
      )
    : resolutionError('ERR_MODULE_NOT_FOUND', `Cannot find module '${file}' imported from ${from}`);
  throw Object.assign(error, { url: url.href });
}

/** `from` is the path of the module that imports. */
export function resolveImport(context: Context, specifier: string, from: string): Resolved {
  const { places, code, manifest } = context;
  if (isProvided(specifier)) return provided(specifier);
  const asker = places.archivePath(from);
  const known = asker === undefined ? undefined : code.resolvedAtBuild(specifier, asker, 'import');
  if (known !== undefined) return baked(known);
  if (RELATIVE_URL.test(specifier) || URL.canParse(specifier)) {
    return resolveUrl(context, new URL(specifier, pathToFileURL(from)), from);
  }
  if (asker === undefined) return { kind: 'native', url: specifier, from };
  if (manifest.external.includes(packageNameOf(specifier)))
    return { kind: 'native', url: specifier, from: process.execPath };
  const found = code.resolve(specifier, from, 'import');
  if (found === undefined) {
    const message = `Cannot find package '${specifier}' imported from ${from}`;
    throw resolutionError('ERR_MODULE_NOT_FOUND', message);
  }
  return path.isAbsolute(found) ? baked(found) : provided(found);
}
