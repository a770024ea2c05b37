// Bakes the files of a project that nothing imports or names.
import path from 'node:path';
import { isPath, NEEDS_COMPILING } from '../../../runtime/modules/resolver';
import type { DiskFile } from '../../disk/disk-file';
import { withSlashes } from '../../disk/paths';
import { shownPath } from '../../messages/shown-path';
import { formatSize } from '../../messages/sizes';
import { newImporter, REACH } from '../modules/module-graph';
import { specifiersIn } from '../modules/read-module';
import type { ModuleTracer } from '../modules/trace-module';
import type { Tracing } from '../tracing';
import { IS_CODE, REASON } from './file-selection';
import { DECLARATIONS } from './named-paths';
import { holdsPassword, secretIn } from './secrets';
import type { ProjectFile } from './survey';

const LARGEST_UNNAMED = 50_000_000;
const LARGEST_SEARCHED = 8 * 2 ** 20;
const MOST_NAMES = 3;
/** What a running app doesn't read, so that leaving it out needs no warning. */
const FOR_DEVELOPERS =
  /(^|\/)(\.|(_*tests?_*|specs?|e2e|cypress|playwright|fixtures?|examples?|docs?|scripts|deploy|k8s)\/|(docker-)?compose|Dockerfile|Makefile|deploy\.)|[.-](test|spec|lock|example|sample)\.|\.(sh|txt)$/i;

/** Those of the files that are neither secret nor made by an earlier build. */
export function withoutSecrets(
  { project, paths, selection }: Tracing<'paths' | 'selection'>,
  files: readonly ProjectFile[],
  root: string,
): DiskFile[] {
  const { cache, output } = project;
  return files.flatMap(({ source, isMeantToShip }) => {
    const { file } = source;
    if (selection.files.has(file)) return source;
    if (selection.leftOut.has(file) || output.isEarlier(source)) return [];
    const secret = secretIn(source, cache);
    const isNeeded = isMeantToShip || paths.named.has(file) || path.basename(file) === 'package.json';
    if (secret) selection.leftOut.set(file, secret);
    else if (isNeeded || !holdsPassword(source, cache)) return source;
    else if (FOR_DEVELOPERS.test(withSlashes(path.relative(root, file)))) selection.leftOut.set(file, REASON.password);
    else selection.refuse(undefined, file, REASON.password);
    return [];
  });
}

/**
 * A framework or a computed name may load any module of the project. So the dependencies that these import are baked
 * too, and TypeScript is compiled, which an executable can't do. Development dependencies are not followed.
 */
export function followUnnamedCode(
  { project, graph }: Tracing<'graph'>,
  tracer: ModuleTracer,
  files: readonly ProjectFile[],
): void {
  const { app, cache } = project;
  const runsSource = NEEDS_COMPILING.test(app.entry);
  for (const { source } of files) {
    const { file } = source;
    if (!IS_CODE.test(file) || graph.modules.has(file) || source.size > LARGEST_SEARCHED) continue;
    if (NEEDS_COMPILING.test(file)) {
      const mayRun = runsSource && !DECLARATIONS.test(file) && !holdsPassword(source, cache);
      if (mayRun && !FOR_DEVELOPERS.test(withSlashes(path.relative(app.folder, file))))
        graph.follow(file, REACH.unnamed);
      continue;
    }
    const importer = newImporter(source, REACH.unnamed);
    for (const [pattern, kind] of specifiersIn(source, cache))
      if (!isPath(pattern)) tracer.followLoad(importer, { pattern, kind, when: 'guarded', line: 1 });
  }
}

function warnOfSize({ project, selection }: Tracing<'selection'>, unnamed: readonly DiskFile[], root: string): void {
  const sizes = new Map<string, number>();
  for (const { file, size } of unnamed.filter((source) => !selection.isBuilt(source.file))) {
    const top = path.join(root, path.relative(root, file).split(path.sep)[0] as string);
    sizes.set(top, (sizes.get(top) ?? 0) + size);
  }
  const total = [...sizes.values()].reduce((sum, size) => sum + size, 0);
  if (total <= LARGEST_UNNAMED) return;
  const largest = [...sizes].sort(([, one], [, other]) => other - one).slice(0, MOST_NAMES);
  project.warn(
    undefined,
    `Files that the code doesn't name add ${formatSize(total)}: ${largest.map(([file, size]) => `${shownPath(file)} (${formatSize(size)})`).join(', ')}.`,
    "If the app doesn't need them, add them to .gitignore, or leave them out with --exclude.",
  );
}

/** Returns the files that are baked only because they are in the project. */
export function bakeWholeProject(tracing: Tracing<'paths' | 'selection'>, files: readonly ProjectFile[]): Set<string> {
  const { project, selection } = tracing;
  const { folder } = project.app;
  const unnamed = withoutSecrets(tracing, files, folder).filter(({ file }) => !selection.files.has(file));
  for (const source of unnamed) selection.bake(source);
  warnOfSize(tracing, unnamed, folder);
  return new Set(unnamed.map(({ file }) => file));
}
