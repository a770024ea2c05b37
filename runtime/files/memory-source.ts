import { Readable } from 'node:stream';
import { byName, toAssetPath } from './asset-path';
import { copiedChunks } from './copied-chunks';
import type { FileEntry, FileSource, FolderItem } from './file-source';
import { mimeTypeOf } from './mime-type';

export type FileContent = string | Uint8Array;

function memoryEntry(path: string, bytes: Buffer): FileEntry {
  let digest: string | undefined;
  let mimeType: string | undefined;
  return {
    path,
    size: bytes.length,
    get mimeType() {
      mimeType ??= mimeTypeOf(path);
      return mimeType;
    },
    get digest() {
      const crypto: typeof import('node:crypto') = require('node:crypto');
      digest ??= crypto.createHash('sha256').update(bytes).digest('hex');
      return digest;
    },
    get version() {
      return this.digest;
    },
    stored: (encoding) => (encoding === 'identity' ? bytes : undefined),
    read: (target, position) => (position < bytes.length ? bytes.copy(target, 0, position) : 0),
    stream: (start, end) => Readable.from(copiedChunks(bytes.subarray(start, end)), { objectMode: false }),
  };
}

export class MemorySource implements FileSource {
  readonly fixed = true;
  readonly #files = new Map<string, FileEntry>();
  readonly #folders = new Map<string, Map<string, FolderItem['type']>>([['/', new Map()]]);

  /** Keeps a copy of the content, in place of any file at that path. */
  add(givenPath: string, content: FileContent): void {
    const path = toAssetPath(givenPath);
    if (path === undefined || givenPath.endsWith('/') || this.isFolder(path)) {
      throw new TypeError(
        `"${givenPath}" can't be a file: it is a folder, or outside the root. Use a path like "/a.txt".`,
      );
    }
    if (typeof content !== 'string' && !(content instanceof Uint8Array)) {
      throw new TypeError(`The content of "${givenPath}" must be a string or a Uint8Array, not ${typeof content}.`);
    }
    const names = path.split('/').slice(1);
    const parents = names.map((_name, depth) => `/${names.slice(0, depth).join('/')}`);
    const blocker = parents.find((parent) => this.#files.has(parent));
    if (blocker) throw new TypeError(`"${givenPath}" can't be added, since "${blocker}" is a file. Use another path.`);

    parents.forEach((parent, depth) => {
      const items = this.#folders.get(parent) ?? new Map();
      this.#folders.set(parent, items.set(names[depth], depth === names.length - 1 ? 'file' : 'folder'));
    });
    this.#files.set(path, memoryEntry(path, Buffer.from(content)));
  }

  find(path: string): FileEntry | undefined {
    return this.#files.get(path);
  }

  isFolder(path: string): boolean {
    return this.#folders.has(path);
  }

  readFolder(path: string): FolderItem[] | undefined {
    const items = this.#folders.get(path);
    return items && [...items].map(([name, type]) => ({ name, type })).sort(byName);
  }
}

/** A source of the given files: memorySource({ '/index.html': '<h1>Hello</h1>' }). */
export function memorySource(files: Readonly<Record<string, FileContent>>): FileSource {
  const source = new MemorySource();
  for (const [path, content] of Object.entries(files)) source.add(path, content);
  return source;
}
