import { validateHeaderName, validateHeaderValue } from 'node:http';
import type { FileEntry } from '../../files/file-source';
import { type HeaderFields, NO_SNIFF } from './answer';
import { cacheControl } from './cache-control';
import type { StaticOptions } from './options';

export interface HeaderPolicy {
  readonly maxAge: number | false;
  readonly headers?: StaticOptions['headers'];
}

/** XML and SVG are left out, since they declare their own encoding. */
const UTF8_TYPE = /^text\/(?!xml$)|^application\/(?:javascript|json|.+\+json)$/;
/** They frame the body or name its version, so that only the server can get them right. */
const RESERVED = ['Content-Length', 'Content-Range', 'Transfer-Encoding', 'Etag', 'Last-Modified'];

function capitalize(name: string): string {
  return name.toLowerCase().replace(/(?<=^|-)[a-z]/g, (letter) => letter.toUpperCase());
}

/** The headers that all encodings of a file share. */
export function fileHeaders(entry: FileEntry, policy: HeaderPolicy): HeaderFields {
  const fields: Record<string, string | undefined> = {
    'Content-Type': UTF8_TYPE.test(entry.mimeType) ? `${entry.mimeType}; charset=utf-8` : entry.mimeType,
    'Cache-Control': cacheControl(entry, policy.maxAge),
    'Accept-Ranges': 'bytes',
    ...NO_SNIFF,
  };
  for (const [name, value] of Object.entries(policy.headers?.(entry) ?? {})) {
    validateHeaderName(name);
    if (value !== undefined) validateHeaderValue(name, value);
    if (!RESERVED.includes(capitalize(name))) fields[capitalize(name)] = value;
  }
  return Object.fromEntries(
    Object.entries(fields).filter((field): field is [string, string] => field[1] !== undefined),
  );
}

export function without(headers: HeaderFields, ...names: string[]): HeaderFields {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => !names.includes(name)));
}
