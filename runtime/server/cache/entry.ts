export type StoredHeaders = Record<string, string | string[]>;

/** A cached answer. One with `vary` is only a signpost, and the answers are under keys that include those headers. */
export interface CacheEntry {
  readonly path: string;
  /** In milliseconds since 1970; null for never. */
  readonly expires: number | null;
  /** When the answer was made, in the same unit. */
  readonly made?: number | undefined;
  /** The host that was asked, without its port. An entry that has none is for every host. */
  readonly host?: string | undefined;
  readonly vary: readonly string[];
  readonly headers: StoredHeaders;
  readonly body: Buffer;
}

/** Keys are SHA-256 digests in hex. */
export interface EntryStore {
  get(key: string): CacheEntry | undefined;
  set(key: string, entry: CacheEntry): void;
  deleteByPath(matches: (path: string) => boolean): void;
}

export function entrySize({ path, headers, body }: CacheEntry): number {
  return path.length + JSON.stringify(headers).length + body.length;
}
