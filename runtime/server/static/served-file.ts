import type { ContentEncoding, FileEntry, FileSource } from '../../files/file-source';
import { type Answer, type HeaderFields, joinVary } from './answer';
import { contentOf, heldContent } from './content';
import { fileHeaders, type HeaderPolicy, without } from './file-headers';
import type { Coding } from './negotiation';
import { SECOND, type Validators } from './preconditions';

const EXTENSIONS: Record<ContentEncoding, string> = { br: '.br', gzip: '.gz' };
/** Copying a folder gives its files slightly different dates, in any order. */
const COPY_SLACK = 2 * SECOND;

/** A file in one encoding, with its answers worked out once. */
export class Representation implements Validators {
  readonly etag: string;
  readonly modified: number | undefined;
  readonly headers: HeaderFields;
  private readonly inMemory: Answer | undefined;
  private unchanged: Answer | undefined;

  /** `bytes` is what to send, or else the content of `entry` is. */
  constructor(
    readonly entry: FileEntry,
    bytes: Buffer | undefined,
    version: string,
    shared: HeaderFields,
  ) {
    this.etag = `"${version}"`;
    const headers: Record<string, string> = {
      ...shared,
      'Content-Length': String(bytes?.length ?? entry.size),
      ETag: this.etag,
    };
    if (entry.modified) {
      // A date in the future may not be sent (RFC 9110, 8.8.2.1).
      this.modified = Math.floor(Math.min(entry.modified.getTime(), Date.now()) / SECOND) * SECOND;
      headers['Last-Modified'] = new Date(this.modified).toUTCString();
    }
    this.headers = headers;
    this.inMemory = bytes && { status: 200, headers, body: bytes };
  }

  whole(method: string | undefined): Answer {
    if (method === 'HEAD') return { status: 200, headers: this.headers, body: undefined };
    return this.inMemory ?? { status: 200, headers: this.headers, body: contentOf(this.entry) };
  }

  notModified(): Answer {
    this.unchanged ??= {
      status: 304,
      headers: without(this.headers, 'Content-Type', 'Content-Length', 'Content-Encoding', 'Content-Language'),
      body: undefined,
    };
    return this.unchanged;
  }
}

export type ServedFile = { readonly identity: Representation } & Readonly<Record<Coding, Representation | undefined>>;

/** The user's own compressed copy beside a file, unless it may be of another version of that file. */
function findCopy(entry: FileEntry, encoding: ContentEncoding, source: FileSource | undefined): FileEntry | undefined {
  // A .tar.gz is a download of its own, even beside a .tar.
  const copy = /\.tar$/i.test(entry.path) ? undefined : source?.find(entry.path + EXTENSIONS[encoding]);
  if (!copy || (!entry.modified && !copy.modified)) return copy;
  // With one date alone, one of the two is baked and the other is laid over it.
  if (!entry.modified || !copy.modified) return undefined;
  return copy.modified.getTime() + COPY_SLACK >= entry.modified.getTime() ? copy : undefined;
}

/** Reads no content. Compressed copies are looked for in `source`. */
export function prepareFile(entry: FileEntry, policy: HeaderPolicy, source?: FileSource): ServedFile {
  const plain = fileHeaders(entry, policy);
  const Vary = joinVary(plain.Vary, 'Accept-Encoding');
  const encode = (encoding: ContentEncoding): Representation | undefined => {
    if (plain['Content-Encoding'] !== undefined) return undefined;
    const copy = findCopy(entry, encoding, source);
    const bytes = copy ? heldContent(copy) : entry.stored(encoding);
    if (!copy && !bytes) return undefined;
    // The length tells apart what two builds' compressors made of the same content.
    const version = copy ? `${copy.version}-${encoding}` : `${entry.version}-${encoding}${bytes?.length}`;
    return new Representation(copy ?? entry, bytes, version, { ...plain, Vary, 'Content-Encoding': encoding });
  };
  const br = encode('br');
  const gzip = encode('gzip');
  const headers = br || gzip ? { ...plain, Vary } : plain;
  return { br, gzip, identity: new Representation(entry, heldContent(entry), entry.version, headers) };
}

/** False if a compressed copy has come, gone or changed since the file was prepared. */
export function hasSameCopies(file: ServedFile, source: FileSource): boolean {
  const { entry } = file.identity;
  const isSame = (encoding: ContentEncoding): boolean =>
    (findCopy(entry, encoding, source) ?? entry) === (file[encoding]?.entry ?? entry);
  return isSame('br') && isSame('gzip');
}
