import fs from 'node:fs';
import path from 'node:path';
import { statOf } from '../disk/paths';
import { BuildError } from '../messages/errors';
import { shownPath } from '../messages/shown-path';
import { didYouMean } from '../messages/suggest';

function nearestExisting(file: string): string | undefined {
  if (statOf(file)) return file;
  const parent = path.dirname(file) === file ? undefined : nearestExisting(path.dirname(file));
  const name =
    parent && statOf(parent)?.isDirectory() ? didYouMean(path.basename(file), fs.readdirSync(parent)) : undefined;
  return parent && name && path.join(parent, name);
}

/** `what` starts a sentence, such as "The asset folder". */
export function mustExist(file: string, what: string): fs.Stats {
  const stats = statOf(file);
  if (stats) return stats;
  const meant = nearestExisting(file);
  const remedy =
    meant && meant !== file
      ? `Did you mean "${shownPath(meant)}"?`
      : 'Check the path. One in package.json is relative to that file, and a flag to the working directory.';
  throw new BuildError(`${what} "${shownPath(file)}" does not exist.`, remedy);
}
