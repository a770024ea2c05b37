import { posix } from 'node:path';

/** By lower-case extension without the dot: { ts: 'text/typescript' }. */
export type MimeOverrides = Readonly<Record<string, string>>;

const UNKNOWN_TYPE = 'application/octet-stream';

export function mimeTypeOf(path: string, overrides: MimeOverrides = {}): string {
  const extension = posix.extname(path).slice(1).toLowerCase();
  const override = Object.hasOwn(overrides, extension) ? overrides[extension] : undefined;
  if (override) return override;
  const mimeTypes: typeof import('mime-types') = require('mime-types');
  return mimeTypes.lookup(extension) || UNKNOWN_TYPE;
}
