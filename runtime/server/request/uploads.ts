import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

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
    buffer: () => fs.promises.readFile(facts.path),
    saveTo: (file) => fs.promises.copyFile(facts.path, file),
  };
}

const REMOVAL = { recursive: true, force: true, maxRetries: 3 };
const liveFolders = new Set<string>();

function removeLiveFolders(): void {
  for (const folder of liveFolders) fs.rmSync(folder, REMOVAL);
}

/** One request's temporary files, in a private folder that is made with the first of them. */
export class UploadFolder {
  private folder: string | undefined;
  private readonly writers: fs.WriteStream[] = [];

  constructor(private readonly parent: string = os.tmpdir()) {}

  createFile(): fs.WriteStream {
    if (this.folder === undefined) {
      fs.mkdirSync(this.parent, { recursive: true });
      this.folder = fs.mkdtempSync(path.resolve(this.parent, 'baked-upload-'));
      if (liveFolders.size === 0) process.on('exit', removeLiveFolders);
      liveFolders.add(this.folder);
    }
    const writer = fs.createWriteStream(path.join(this.folder, String(this.writers.length)), { mode: 0o600 });
    this.writers.push(writer);
    return writer;
  }

  async remove(): Promise<void> {
    if (this.folder === undefined) return;
    // A file that is still being opened would appear after the removal.
    const open = this.writers.filter((writer) => !writer.closed);
    await Promise.all(open.map((writer) => new Promise<void>((closed) => writer.destroy().once('close', closed))));
    await fs.promises.rm(this.folder, REMOVAL);
    liveFolders.delete(this.folder);
    if (liveFolders.size === 0) process.off('exit', removeLiveFolders);
  }
}
