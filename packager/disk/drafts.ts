// An output is written under a temporary name beside its place, and appears by rename.
import fs from 'node:fs';
import path from 'node:path';
import { foldersMade } from '../../runtime/data/made-folders';

const DRAFT_NAME = /^\..*\.(\d+)\.tmp(\..*)?$/;
let draftsMade = 0;

export const isDraftName = (name: string): boolean => name.startsWith('.') && DRAFT_NAME.test(name);

export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

function removeWhere(folder: string, isOurs: (name: string, pid: number) => boolean): void {
  for (const name of fs.existsSync(folder) ? fs.readdirSync(folder) : []) {
    const pid = DRAFT_NAME.exec(name)?.[1];
    if (pid && isOurs(name, Number(pid))) fs.rmSync(path.join(folder, name), { force: true, recursive: true });
  }
}

export class Draft {
  readonly file: string;
  /** Those that had to be made for it, innermost first. */
  readonly #madeFolders: string[];

  constructor(readonly output: string) {
    const folder = path.dirname(output);
    const start = `.${path.basename(output)}.`;
    this.#madeFolders = foldersMade(folder, fs.mkdirSync(folder, { recursive: true }));
    this.file = path.join(folder, `${start}baked-${draftsMade++}.${process.pid}.tmp`);
    // A build that was killed outright couldn't clean up.
    removeWhere(folder, (name, pid) => name.startsWith(`${start}baked-`) && !isRunning(pid));
  }

  publish(): void {
    try {
      fs.renameSync(this.file, this.output);
    } catch (error) {
      if (process.platform !== 'win32' || !fs.existsSync(this.output)) throw error;
      // Windows doesn't replace a running program, but lets it be moved. A later build deletes it.
      fs.renameSync(this.output, `${this.file}.old`);
      fs.renameSync(this.file, this.output);
    }
  }

  /** Removes all that is left of it. */
  discard(): void {
    const folder = path.dirname(this.output);
    try {
      removeWhere(folder, (name) => name.startsWith(path.basename(this.file)));
      for (const empty of this.#madeFolders) fs.rmdirSync(empty);
    } catch {
      // The folder holds the output by now, or Windows still runs the program that was replaced.
    }
  }
}

export function removeOwnDrafts(folder: string): void {
  removeWhere(folder, (_name, pid) => pid === process.pid);
}
