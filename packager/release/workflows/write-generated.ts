import fs from 'node:fs';
import path from 'node:path';
import { BuildError } from '../../messages/errors';

export interface GeneratedFile {
  readonly path: string;
  readonly content: string;
}

function isCurrent(file: GeneratedFile): boolean {
  const isFile = fs.statSync(file.path, { throwIfNoEntry: false })?.isFile();
  return isFile === true && fs.readFileSync(file.path, 'utf8').replaceAll('\r\n', '\n') === file.content;
}

function write({ path: file, content }: GeneratedFile): void {
  const draft = `${file}.${process.pid}.tmp`;
  fs.mkdirSync(path.dirname(file), { recursive: true });
  try {
    fs.writeFileSync(draft, content);
    fs.renameSync(draft, file);
  } finally {
    fs.rmSync(draft, { force: true });
  }
}

/** Writes all the files, or none if one is in the way. Returns a line about each. */
export function writeGenerated(files: readonly GeneratedFile[], overwrites: boolean): string[] {
  try {
    const changed = files.filter((file) => !isCurrent(file));
    const inTheWay = changed.filter((file) => fs.lstatSync(file.path, { throwIfNoEntry: false }));
    if (inTheWay.length > 0 && !overwrites) {
      const names = inTheWay.map((file) => `"${file.path}"`).join(' and ');
      throw new BuildError(
        `${names} already ${inTheWay.length === 1 ? 'exists' : 'exist'}, so nothing was written.`,
        'Add --force to overwrite, or --print to see what would be written.',
      );
    }
    changed.forEach(write);
    return files.map((file) => (changed.includes(file) ? `Wrote ${file.path}` : `${file.path} is up to date`));
  } catch (cause) {
    if (cause instanceof BuildError) throw cause;
    const remedy = 'Check that you can write to this folder, and that no file stands where a folder belongs.';
    throw new BuildError(`Could not write the files: ${(cause as Error).message}.`, remedy, { cause });
  }
}
