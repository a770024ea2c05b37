// A cache file, version 1, is named KEY.json and holds
//   { "version": 1, "checksum": ..., "entry": { "path", "expires", "made"?, "host"?, "vary", "headers", "body" } }
// The body is in Base64. The checksum is the SHA-256, in hex, of KEY followed by the JSON of "entry".
import { sha256 } from '../protection/secrets';
import type { CacheEntry } from './entry';

const VERSION = 1;

export function formatEntry(key: string, stored: CacheEntry): string {
  const entry = { ...stored, body: stored.body.toString('base64') };
  return JSON.stringify({ version: VERSION, checksum: sha256(key, JSON.stringify(entry)), entry });
}

/** Undefined for a file that is damaged, renamed or of another version. */
export function parseEntry(key: string, text: string): CacheEntry | undefined {
  try {
    const { version, checksum, entry } = JSON.parse(text);
    if (version !== VERSION || checksum !== sha256(key, JSON.stringify(entry))) return undefined;
    return { ...entry, body: Buffer.from(entry.body, 'base64') };
  } catch {
    return undefined;
  }
}
