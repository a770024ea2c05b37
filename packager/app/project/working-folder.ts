// A relative path means the working directory, which is on the real disk. This finds where the code names a baked
// folder that way.
import path from 'node:path';
import { isInside, withSlashes } from '../../disk/paths';
import { shownArgument } from '../../messages/shown-path';
import { type Findings, REACH } from '../findings';
import { blurred, MODULE_FOLDER, UNKNOWN, WORKING_FOLDER } from '../modules/syntax/path-pattern';

/** The relative path by which code that is run from the project names a folder. */
export function nameInWorkingFolder(folder: string, appFolder: string): string {
  const base = [appFolder, path.dirname(appFolder)].find((candidate) => isInside(folder, candidate));
  return base === undefined ? path.basename(folder) : withSlashes(path.relative(base, folder)) || '.';
}

/** `new Worker('./job.js')` works only for those who run the app from its own folder. */
function scriptsRunFromCwd(findings: Findings): string[] {
  const patterns = [...findings.modules.values()].flatMap(({ facts }) =>
    facts.paths.filter(({ use }) => use === 'run'),
  );
  const files = patterns.map(({ pattern }) =>
    path.join(findings.given.app.folder, pattern.slice(WORKING_FOLDER.length)),
  );
  return files.filter((file) => findings.tree.kind(file) === 'file');
}

/** After `process.chdir(__dirname)`, relative paths do mean what is baked. */
const entersOwnFolder = (findings: Findings): boolean =>
  [...findings.modules.values()].some(
    ({ facts, reach }) =>
      reach === REACH.always &&
      facts.paths.some(({ use, pattern }) => use === 'enter' && pattern.startsWith(MODULE_FOLDER)),
  );

/** A server that is published as a command may work only from its own folder, where its start script runs it. */
function warnOfStartedCommand(findings: Findings): void {
  const { app } = findings.given;
  for (const { source, facts, reach } of app.run === 'command' && app.script ? findings.modules.values() : []) {
    const isOwnFile = ({ name }: { name: string }): boolean =>
      name !== 'package.json' && findings.tree.kind(path.resolve(app.folder, name)) === 'file';
    const named = reach === REACH.always && facts.relativeNames.find(isOwnFile);
    if (!named) continue;
    findings.warn(
      { file: source.file, line: named.line },
      `The package has a "bin", so it is built as a command, which looks for "${named.name}" in the user's working directory.`,
      'To run it as its start script does, in its own folder and with a data folder, add --start.',
    );
    return;
  }
}

export function warnOfRelativePaths(findings: Findings): void {
  const { app, settings } = findings.given;
  if (entersOwnFolder(findings)) return;
  warnOfStartedCommand(findings);
  const folders = [...settings.assets.map(({ folder }) => folder), ...settings.include, ...scriptsRunFromCwd(findings)];
  const showsProject = app.run === 'start' || (app.run === 'script' && settings.showsAtCwd);
  const shown = [...settings.atCwd, ...(showsProject ? [app.folder] : [])];
  for (const folder of folders.filter((candidate) => !shown.some((other) => isInside(candidate, other)))) {
    const name = nameInWorkingFolder(folder, app.folder);
    const namesIt = (text: string): boolean => {
      const [known = ''] = path.posix.normalize(text).split(UNKNOWN);
      const rest = known.slice(name.length);
      return (
        known.startsWith(name) &&
        /^(\/|$)/.test(rest) &&
        (text.includes(UNKNOWN) || findings.tree.kind(folder + rest) !== undefined)
      );
    };
    for (const { source, facts, reach } of name === '.' ? [] : findings.modules.values()) {
      const fromCwd = facts.paths.filter(({ pattern, use }) => pattern.startsWith(WORKING_FOLDER) && use !== 'write');
      const candidates = [
        ...facts.names,
        ...fromCwd.map(({ pattern, line }) => [`.${blurred(pattern.slice(1))}`, line] as const),
      ];
      const [text, line] = (reach > REACH.perhaps && candidates.find(([candidate]) => namesIt(candidate))) || [];
      if (text === undefined || line === undefined) continue;
      findings.warn(
        { file: source.file, line },
        `If "${name}" is a path here, it means the working directory of whoever runs the executable, not what is baked.`,
        `Add --at-cwd ${shownArgument(folder)} to make it appear there too.`,
      );
    }
  }
}
