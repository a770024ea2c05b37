// A relative path means the working directory, which is on the real disk. This finds where the code names a baked
// folder that way.
import path from 'node:path';
import { isInside, withSlashes } from '../../disk/paths';
import { shownArgument } from '../../messages/shown-path';
import { type Modules, REACH } from '../modules/module-graph';
import { blurred, MODULE_FOLDER, UNKNOWN, WORKING_FOLDER } from '../modules/syntax/path-pattern';
import type { Project } from './project';

/** The relative path by which code that is run from the project names a folder. */
export function nameInWorkingFolder(folder: string, appFolder: string): string {
  const base = [appFolder, path.dirname(appFolder)].find((candidate) => isInside(folder, candidate));
  return base === undefined ? path.basename(folder) : withSlashes(path.relative(base, folder)) || '.';
}

/** `new Worker('./job.js')` works only for those who run the app from its own folder. */
function scriptsRunFromCwd(project: Project, modules: Modules): string[] {
  const patterns = [...modules.values()].flatMap(({ facts }) => facts.paths.filter(({ use }) => use === 'run'));
  const files = patterns.map(({ pattern }) => path.join(project.app.folder, pattern.slice(WORKING_FOLDER.length)));
  return files.filter((file) => project.tree.kind(file) === 'file');
}

/** After `process.chdir(__dirname)`, relative paths do mean what is baked. */
const entersOwnFolder = (modules: Modules): boolean =>
  [...modules.values()].some(
    ({ facts, reach }) =>
      reach === REACH.always &&
      facts.paths.some(({ use, pattern }) => use === 'enter' && pattern.startsWith(MODULE_FOLDER)),
  );

/** A server that is published as a command may work only from its own folder, where its start script runs it. */
function warnOfStartedCommand(project: Project, modules: Modules): void {
  const { app } = project;
  for (const { source, facts, reach } of app.run === 'command' && app.script ? modules.values() : []) {
    const isOwnFile = ({ name }: { name: string }): boolean =>
      name !== 'package.json' && project.tree.kind(path.resolve(app.folder, name)) === 'file';
    const named = reach === REACH.always && facts.relativeNames.find(isOwnFile);
    if (!named) continue;
    project.warn(
      { file: source.file, line: named.line },
      `The package has a "bin", so it is built as a command, which looks for "${named.name}" in the user's working directory.`,
      'To run it as its start script does, in its own folder and with a data folder, add --start.',
    );
    return;
  }
}

export function warnOfRelativePaths(project: Project, modules: Modules): void {
  const { app, settings } = project;
  if (entersOwnFolder(modules)) return;
  warnOfStartedCommand(project, modules);
  const folders = [
    ...settings.assets.map(({ folder }) => folder),
    ...settings.include,
    ...scriptsRunFromCwd(project, modules),
  ];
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
        (text.includes(UNKNOWN) || project.tree.kind(folder + rest) !== undefined)
      );
    };
    for (const { source, facts, reach } of name === '.' ? [] : modules.values()) {
      const fromCwd = facts.paths.filter(({ pattern, use }) => pattern.startsWith(WORKING_FOLDER) && use !== 'write');
      const candidates = [
        ...facts.names,
        ...fromCwd.map(({ pattern, line }) => [`.${blurred(pattern.slice(1))}`, line] as const),
      ];
      const [text, line] = (reach > REACH.perhaps && candidates.find(([candidate]) => namesIt(candidate))) || [];
      if (text === undefined || line === undefined) continue;
      project.warn(
        { file: source.file, line },
        `If "${name}" is a path here, it means the working directory of whoever runs the executable, not what is baked.`,
        `Add --at-cwd ${shownArgument(folder)} to make it appear there too.`,
      );
    }
  }
}
