// Imports in the app's own code that lead to no file, or to one that is not JavaScript.
//
// An app may teach `require` names or languages of its own, with a hook or with NODE_PATH. Only running it would tell
// what they mean, so the files that they probably mean are baked, and the hook does the rest.
import fs from 'node:fs';
import path from 'node:path';
import { expand } from '../../../runtime/archive/start-up';
import { isPath, NEEDS_COMPILING, packageNameOf } from '../../../runtime/modules/resolver';
import { isObject } from '../../disk/json-file';
import { BuildError } from '../../messages/errors';
import { shownPath } from '../../messages/shown-path';
import { IS_CODE } from '../project/file-selection';
import type { Project, Site } from '../project/project';
import type { Tracing } from '../tracing';
import type { SyntaxProblem } from './compile-module';
import { type Importer, newImporter, REACH, type Reach } from './module-graph';
import { specifiersIn } from './read-module';
import type { Load } from './syntax/fact-types';

/** What is asked of the tracer in turn. */
interface Follower {
  resolve(specifier: string, kind: Load['kind'], file: string): string | Error | undefined;
  followLoad(module: Importer, load: Load): void;
}

/** The folders that the start script or --env puts in NODE_PATH. */
function nodePathOf({ app, settings }: Project): string[] {
  const { variables, defaults } = settings.startUp;
  const word = variables.findLast(([name]) => name === 'NODE_PATH')?.[1] ?? [defaults.NODE_PATH ?? ''];
  return expand(word, {})
    .split(/[:;]/)
    .filter(Boolean)
    .map((folder) => path.resolve(app.folder, folder));
}

/** The paths that a bare specifier may stand for: by a table in package.json, or from the app's own folders. */
function aliasesFor(specifier: string, project: Project): string[] {
  const { app } = project;
  const tables = Object.entries(app.json).flatMap(([key, table]) =>
    isObject(table) && !/dependencies|scripts/i.test(key) ? Object.entries(table) : [],
  );
  const aliased = tables.flatMap(([alias, folder]) =>
    typeof folder === 'string' && `${specifier}/`.startsWith(`${alias}/`)
      ? path.join(app.folder, folder, specifier.slice(alias.length))
      : [],
  );
  return [
    ...aliased,
    ...[...nodePathOf(project), path.dirname(app.entry), app.folder].map((folder) => path.join(folder, specifier)),
  ];
}

/** The files that a path without an ending may mean to a hook for another language. */
function withAnyEnding(place: string, { tree }: Project): string[] {
  return [place, path.join(place, 'index')].flatMap((stem) => {
    const { dir, base } = path.parse(stem);
    const names = tree.kind(dir) === 'folder' ? fs.readdirSync(dir).sort() : [];
    const files = names.filter((name) => path.parse(name).name === base).map((name) => path.join(dir, name));
    return files.filter((file) => tree.kind(file) === 'file');
  });
}

function reportUnparsed(project: Project, file: string, { message, line }: SyntaxProblem, reach: Reach): void {
  const remedy = IS_CODE.test(file)
    ? 'Mend the code.'
    : 'It is loaded as JavaScript, unless the app has a require hook for it. Read data with fs.';
  const isScript = IS_CODE.test(file) || path.extname(file) === '';
  if (isScript && reach >= REACH.sometimes) throw new BuildError(`${shownPath(file)}:${line}: ${message}.`, remedy);
  if (reach > REACH.perhaps) project.warn({ file, line }, `${message}.`, remedy);
}

function reportMissing(
  project: Project,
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
  project.warn(site, cause, remedy);
}

interface MissingLoad {
  readonly load: Load;
  readonly site: Site;
  readonly reach: Reach;
  readonly refusal: Error | undefined;
}

export class Unresolved {
  readonly #loads: MissingLoad[] = [];
  readonly #unparsed: { file: string; problem: SyntaxProblem; reach: Reach }[] = [];

  constructor(
    private readonly tracing: Tracing,
    private readonly tracer: Follower,
  ) {}

  addLoad(missing: MissingLoad): void {
    this.#loads.push(missing);
  }

  addUnparsed(file: string, problem: SyntaxProblem, reach: Reach): void {
    this.#unparsed.push({ file, problem, reach });
  }

  #followUnparsed(file: string, reach: Reach): void {
    const source = this.tracing.project.tree.source(file);
    const importer = newImporter(source, reach);
    for (const [pattern] of specifiersIn(source, this.tracing.project.cache))
      this.tracer.followLoad(importer, { pattern, kind: 'require', when: 'guarded', line: 1 });
  }

  #meantBy({ load: { pattern }, site }: MissingLoad, hooks: { resolution: boolean; compiling: boolean }): string[] {
    if (isPath(pattern))
      return hooks.compiling ? withAnyEnding(path.join(site.file, '..', pattern), this.tracing.project) : [];
    const places = hooks.resolution ? aliasesFor(pattern, this.tracing.project) : [];
    const found = places.map((file) => this.tracer.resolve(file, 'require', site.file));
    return found.filter((file) => typeof file === 'string').slice(0, 1);
  }

  /** Call it when all else is traced: a hook that gives these a meaning may be in any module. */
  settle(): void {
    const { project, graph, selection } = this.tracing;
    const modules = [...graph.modules.values()];
    const hooks = {
      resolution: nodePathOf(project).length > 0 || modules.some(({ facts }) => facts.hooksResolution),
      compiling: modules.some(({ facts }) => facts.hooksCompiling),
    };
    for (const { file, problem, reach } of this.#unparsed.splice(0)) {
      if (hooks.compiling) this.#followUnparsed(file, reach);
      if (!hooks.compiling || NEEDS_COMPILING.test(file) || file === project.app.entry)
        reportUnparsed(project, file, problem, reach);
      else if (reach > REACH.perhaps && IS_CODE.test(file))
        project.warn(
          { file, line: problem.line },
          `${problem.message}.`,
          'Mend the code, unless a require hook compiles it.',
        );
    }
    for (const missing of this.#loads.splice(0)) {
      const { load, site, reach, refusal } = missing;
      const meant = this.#meantBy(missing, hooks).filter((file) =>
        selection.admitsImport(project.tree.source(file), site),
      );
      for (const file of meant) graph.follow(file, reach);
      if (meant.length === 0 && load.when !== 'guarded' && reach > REACH.perhaps)
        reportMissing(project, load.pattern, site, refusal, reach === REACH.always && !hooks.resolution);
    }
  }
}
