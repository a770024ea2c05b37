import fs from 'node:fs';
import path from 'node:path';

/** Files that are written under other names, and take their places only when all are complete. */
export class Staging {
  private readonly drafts = new Map<string, string>();

  constructor(private readonly folder: string) {}

  /** The path to write for the file that will be called `name`. */
  draft(name: string): string {
    const draft = path.join(this.folder, `.${name}.${process.pid}.tmp`);
    this.drafts.set(path.join(this.folder, name), draft);
    return draft;
  }

  /** Renames in the order of writing, and returns the paths sorted. */
  publish(): string[] {
    for (const [file, draft] of this.drafts) fs.renameSync(draft, file);
    return [...this.drafts.keys()].sort();
  }

  discard(): void {
    for (const draft of this.drafts.values()) fs.rmSync(draft, { force: true });
  }
}
