// Bakes the files of a project that nothing imports or names.
import path from 'node:path';
import { isPath, NEEDS_COMPILING } from '../../../runtime/modules/resolver';
import type { DiskFile } from '../../disk/disk-file';
import { ancestorsOf, byCodeUnit, isInside, withSlashes } from '../../disk/paths';
import { shownPath } from '../../messages/shown-path';
import { formatSize } from '../../messages/sizes';
import { type Findings, REACH, REASON } from '../findings';
import { specifiersIn } from '../modules/read-module';
import type { ModuleTracer } from '../modules/trace-module';
import { IS_CODE, refuse } from './admit';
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
export function withoutSecrets(findings: Findings, files: readonly ProjectFile[], root: string): DiskFile[] {
  const { cache, output } = findings.given;
  return files.flatMap(({ source, isMeantToShip }) => {
    const { file } = source;
    if (findings.files.has(file)) return source;
    if (findings.leftOut.has(file) || output.isEarlier(source)) return [];
    const secret = secretIn(source, cache);
    const isNeeded = isMeantToShip || findings.namedByCode.has(file) || path.basename(file) === 'package.json';
    if (secret) findings.leftOut.set(file, secret);
    else if (isNeeded || !holdsPassword(source, cache)) return source;
    else if (FOR_DEVELOPERS.test(withSlashes(path.relative(root, file)))) findings.leftOut.set(file, REASON.password);
    else refuse(findings, undefined, file, REASON.password);
    return [];
  });
}

/**
 * A framework or a computed name may load any module of the project. So the dependencies that these import are baked
 * too, and TypeScript is compiled, which an executable can't do. Development dependencies are not followed.
 */
export function followUnnamedCode(findings: Findings, tracer: ModuleTracer, files: readonly ProjectFile[]): void {
  const { app, cache } = findings.given;
  const runsSource = NEEDS_COMPILING.test(app.entry);
  for (const { source } of files) {
    const { file } = source;
    if (!IS_CODE.test(file) || findings.modules.has(file) || source.size > LARGEST_SEARCHED) continue;
    if (NEEDS_COMPILING.test(file)) {
      const mayRun = runsSource && !DECLARATIONS.test(file) && !holdsPassword(source, cache);
      if (mayRun && !FOR_DEVELOPERS.test(withSlashes(path.relative(app.folder, file))))
        findings.follow(file, REACH.unnamed);
      continue;
    }
    const importer = { source, reach: REACH.unnamed, required: new Map(), imported: new Map() };
    for (const [pattern, kind] of specifiersIn(source, cache))
      if (!isPath(pattern)) tracer.followLoad(importer, { pattern, kind, when: 'guarded', line: 1 });
  }
}

function warnOfSize(findings: Findings, unnamed: readonly DiskFile[], root: string): void {
  const isBuilt = (file: string): boolean => [...findings.buildOutput].some((folder) => isInside(file, folder));
  const sizes = new Map<string, number>();
  for (const { file, size } of unnamed.filter((source) => !isBuilt(source.file))) {
    const top = path.join(root, path.relative(root, file).split(path.sep)[0] as string);
    sizes.set(top, (sizes.get(top) ?? 0) + size);
  }
  const total = [...sizes.values()].reduce((sum, size) => sum + size, 0);
  if (total <= LARGEST_UNNAMED) return;
  const largest = [...sizes].sort(([, one], [, other]) => other - one).slice(0, MOST_NAMES);
  findings.warn(
    undefined,
    `Files that the code doesn't name add ${formatSize(total)}: ${largest.map(([file, size]) => `${shownPath(file)} (${formatSize(size)})`).join(', ')}.`,
    "If the app doesn't need them, add them to .gitignore, or leave them out with --exclude.",
  );
}

export function bakeWholeProject(findings: Findings, files: readonly ProjectFile[]): void {
  const { folder } = findings.given.app;
  const unnamed = withoutSecrets(findings, files, folder).filter(({ file }) => !findings.files.has(file));
  for (const source of unnamed) {
    findings.bake(source);
    findings.unnamed.add(source.file);
  }
  warnOfSize(findings, unnamed, folder);
}

/** What was left out in the end, each with its reason. A folder stands for all in it that isn't baked. */
export function leftOutPaths({ leftOut, files, given }: Findings): [file: string, reason: string][] {
  const isTold = (file: string): boolean =>
    files.has(file) ||
    given.named.has(file) ||
    given.settings.include.includes(file) ||
    ancestorsOf(path.dirname(file)).some((folder) => leftOut.has(folder));
  return [...leftOut].filter(([file]) => !isTold(file)).sort(([one], [other]) => byCodeUnit(one, other));
}
