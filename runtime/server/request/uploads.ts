import type { WriteStream } from 'node:fs';
import path from 'node:path';
import { fileSystem } from '../core/file-system';

/** A file of a multipart form. It is on disk until the response has been sent. */
export interface UploadedFile {
  /** The name of the form's field, without a final `[]`. */
  readonly field: string;
  /** What the client calls it, without folders. Don't trust it as a path. */
  readonly name: string;
  /** The MIME type that the client claims. */
  readonly type: string;
  readonly size: number;
  /** The temporary file. */
  readonly path: string;
  buffer(): Promise<Buffer>;
  /** Copies it to a lasting place. */
  saveTo(file: string): Promise<void>;
}

export function uploadedFile(facts: Omit<UploadedFile, 'buffer' | 'saveTo'>): UploadedFile {
  return {
    ...facts,
    buffer: () => fileSystem().promises.readFile(facts.path),
    saveTo: (file) => fileSystem().promises.copyFile(facts.path, file),
  };
}

const REMOVAL = { recursive: true, force: true, maxRetries: 3 };
const liveFolders = new Set<string>();

function removeLiveFolders(): void {
  for (const folder of liveFolders) fileSystem().rmSync(folder, REMOVAL);
}

/** One request's temporary files, in a private folder that is made with the first of them. */
export class UploadFolder {
  private folder: string | undefined;
  private readonly writers: WriteStream[] = [];
  private isRemoved = false;

  constructor(private readonly parent: string | undefined) {}

  createFile(): WriteStream {
    if (this.isRemoved) throw new Error('The response is over, and with it the uploads. Await c.files() first.');
    if (this.folder === undefined) {
      const os: typeof import('node:os') = require('node:os');
      const parent = this.parent ?? os.tmpdir();
      fileSystem().mkdirSync(parent, { recursive: true });
      this.folder = fileSystem().mkdtempSync(path.resolve(parent, 'baked-upload-'));
      if (liveFolders.size === 0) process.on('exit', removeLiveFolders);
      liveFolders.add(this.folder);
    }
    const writer = fileSystem().createWriteStream(path.join(this.folder, String(this.writers.length)), { mode: 0o600 });
    this.writers.push(writer);
    return writer;
  }

  async remove(): Promise<void> {
    this.isRemoved = true;
    if (this.folder === undefined) return;
    // A file that is still being opened would appear after the removal.
    const open = this.writers.filter((writer) => !writer.closed);
    await Promise.all(open.map((writer) => new Promise<void>((closed) => writer.destroy().once('close', closed))));
    await fileSystem().promises.rm(this.folder, REMOVAL);
    liveFolders.delete(this.folder);
    if (liveFolders.size === 0) process.off('exit', removeLiveFolders);
  }
}
