import { appSettings } from '../../app-settings';
import type { FileEntry, FileSource } from '../../files/file-source';
import { assets, diskSource, overlaySource } from '../../index';
import { isDevelopment } from '../process/environment';
import { ServerError } from '../process/server-error';
import { isPlainName } from './request-path';

export interface StaticOptions {
  /** Where the files come from. Default: the baked assets. */
  source?: FileSource | undefined;
  /** A folder on disk whose files win over the source's. */
  overlay?: string | undefined;
  /** The URL path that the files appear below. Default: "/". */
  prefix?: string | undefined;
  /** The file that stands for its folder, or false for none. Default: "index.html". */
  index?: string | false | undefined;
  /** Seconds that clients may keep a file; 0 makes them ask each time, false sends no Cache-Control. Default: 604800. */
  maxAge?: number | false | undefined;
  /** Answer "/about" with about.html. Default: false. */
  cleanUrls?: boolean | undefined;
  /** List folders that have no index file. Default: false. */
  listings?: boolean | undefined;
  /** Answer navigations to unknown paths with the root's index file. Default: true for assets built with --spa. */
  spa?: boolean | undefined;
  /** More headers for a file; undefined drops one. The result may be kept, so it must depend on the file alone. */
  headers?: ((file: FileEntry) => Record<string, string | undefined> | undefined) | undefined;
  /** Leave missing files and other methods to the next handler, if there is one. Default: true. */
  fallthrough?: boolean | undefined;
}

export interface StaticSettings {
  readonly source: FileSource;
  /** The prefix's segments, in NFC. */
  readonly prefix: readonly string[];
  readonly index: string | false;
  readonly maxAge: number | false;
  readonly cleanUrls: boolean;
  readonly listings: boolean;
  readonly spa: boolean;
  readonly headers: StaticOptions['headers'];
  readonly fallthrough: boolean;
}

export const DEFAULT_INDEX = 'index.html';
export const DEFAULT_MAX_AGE = 604_800;

function resolveSource({ source = assets.source, overlay }: StaticOptions): FileSource {
  if (typeof source?.find !== 'function') {
    throw new ServerError('The "source" option is no file source.', 'For a folder, pass diskSource(folder).');
  }
  if (overlay === undefined) return source;
  const fs: typeof import('node:fs') = require('node:fs');
  if (!fs.existsSync(overlay) || !fs.statSync(overlay).isDirectory()) {
    throw new ServerError(`The overlay folder "${overlay}" does not exist.`, 'Create it, or name another.');
  }
  return overlaySource(diskSource(overlay), source);
}

function resolvePrefix(prefix = '/'): string[] {
  const segments = prefix.normalize('NFC').split('/').filter(Boolean);
  if (/[?#]|:\/\//.test(prefix) || segments.includes('.') || segments.includes('..')) {
    throw new ServerError(`The prefix "${prefix}" is no plain URL path.`, 'Write it like "/static".');
  }
  return segments;
}

function resolveIndex(index: string | false = DEFAULT_INDEX): string | false {
  if (index === false) return false;
  if (typeof index === 'string' && isPlainName(index)) return index.normalize('NFC');
  throw new ServerError(`The index "${index}" is no file name.`, 'Write it like "index.html", or pass false.');
}

function resolveMaxAge({ maxAge, source }: StaticOptions): number | false {
  // While the assets are being edited, a reload must show the change.
  if (maxAge === undefined) return !source && !appSettings().packed && isDevelopment() ? 0 : DEFAULT_MAX_AGE;
  if (maxAge === false || (Number.isSafeInteger(maxAge) && maxAge >= 0)) return maxAge;
  throw new ServerError(`The maxAge "${maxAge}" is no whole number of seconds.`, 'Write it like 3600, or pass false.');
}

export function resolveStaticOptions(options: StaticOptions): StaticSettings {
  return {
    source: resolveSource(options),
    prefix: resolvePrefix(options.prefix),
    index: resolveIndex(options.index),
    maxAge: resolveMaxAge(options),
    cleanUrls: options.cleanUrls ?? false,
    listings: options.listings ?? false,
    spa: options.spa ?? (!options.source && appSettings().spa),
    headers: options.headers,
    fallthrough: options.fallthrough ?? true,
  };
}
