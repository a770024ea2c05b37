// Imports in the app's own code that lead to no file.
//
// An app may teach `require` names of its own, with a hook or with NODE_PATH. Only running it would tell what they
// mean, so the files that they probably mean are baked, and the hook does the rest.
import path from 'node:path';
import { isPath, packageNameOf } from '../../runtime/modules/resolver';
import { BuildError } from '../errors';
import { isObject } from '../json-file';
import { shownPath } from '../shown-path';
import type { Findings, Site } from './findings';

/** The paths that a bare specifier may stand for: by a table in package.json, or from the app's own folders. */
export function guessesFor(specifier: string, { given: { app } }: Findings): string[] {
  const tables = Object.entries(app.json).flatMap(([key, table]) =>
    isObject(table) && !/dependencies|scripts/i.test(key) ? Object.entries(table) : [],
  );
  const aliased = tables.flatMap(([alias, folder]) =>
    typeof folder === 'string' && `${specifier}/`.startsWith(`${alias}/`)
      ? path.join(app.folder, folder, specifier.slice(alias.length))
      : [],
  );
  return [...aliased, ...[path.dirname(app.entry), app.folder].map((folder) => path.join(folder, specifier))];
}

export function reportMissing(
  findings: Findings,
  specifier: string,
  site: Site,
  refusal: Error | undefined,
  isFatal: boolean,
): void {
  const cause = refusal ? `"${specifier}" can't be loaded: ${refusal.message}.` : `"${specifier}" was not found.`;
  const remedy = isPath(specifier)
    ? 'Check the path, and run any build step that makes the file.'
    : `Install the app's dependencies. If the executable is to find it on the real disk, add --external ${packageNameOf(specifier)}.`;
  if (isFatal) throw new BuildError(`${shownPath(site.file)}:${site.line}: ${cause}`, remedy);
  findings.warn(site, cause, remedy);
}
