// Works out which places on the disk the paths and the computed names in the user's own code stand for.
import path from 'node:path';
import { isPath } from '../../../runtime/modules/resolver';
import type { DiskFile } from '../../disk/disk-file';
import { isOwn } from '../disk-tree';
import { REACH, type TracedModule } from '../modules/module-graph';
import { sourceText } from '../modules/read-module';
import {
  blurred,
  EXPORTED_BY,
  hasMarks,
  MAIN_FILE,
  MODULE_FOLDER,
  MODULE_NAME,
  MODULE_STEM,
  RELATIVE_NAME,
  UNKNOWN,
  WORKING_FOLDER,
} from '../modules/syntax/path-pattern';
import type { Purpose } from '../modules/syntax/path-uses';
import type { RelativeName } from '../modules/syntax/relative-names';
import type { ModuleTracer } from '../modules/trace-module';
import type { Tracing } from '../tracing';
import { IS_CODE } from './file-selection';
import { namePath, warnOfUnfollowed } from './named-paths';
import type { Naming } from './path-references';

/** A module that gives a baked file's path to a function other than those of `fs`. */
export interface HandOver {
  readonly module: TracedModule;
  readonly files: DiskFile[];
}

const MAY_GO_TO_LOADER: Purpose[] = ['hand-on', 'keep', 'offer', 'run'];
const LARGEST_SETTINGS = 64 * 1024;

function besideModule(pattern: string, file: string, mainFile: string): string {
  const rest = blurred(pattern.slice(MODULE_FOLDER.length))
    .replaceAll(MODULE_STEM, () => path.parse(file).name)
    .replaceAll(MODULE_NAME, () => path.basename(file))
    .replaceAll(MAIN_FILE, () => path.relative(path.dirname(file), mainFile));
  return path.resolve(path.dirname(file) + rest);
}

export class References {
  readonly handOvers: HandOver[] = [];
  readonly #seen = new Set<string>();

  constructor(
    private readonly tracing: Tracing,
    private readonly tracer: ModuleTracer,
  ) {}

  /** The absolute paths that a pattern can stand for. For an imported value, these are the folders that its module keeps. */
  #placesOf(pattern: string, module: TracedModule): string[] {
    const { file } = module.source;
    const { entry } = this.tracing.project.app;
    if (pattern.startsWith(MODULE_FOLDER)) return [besideModule(pattern, file, entry)];
    if (!pattern.startsWith(EXPORTED_BY)) return [];
    const [, specifier = '', ...rest] = pattern.split(EXPORTED_BY);
    const exporter = this.tracing.graph.modules.get(
      module.imported.get(specifier) ?? module.required.get(specifier) ?? '',
    );
    return (exporter?.facts.paths ?? [])
      .filter((kept) => kept.use === 'keep' && kept.pattern.startsWith(MODULE_FOLDER))
      .map((kept) => besideModule(kept.pattern + rest.join(EXPORTED_BY), exporter?.source.file as string, entry));
  }

  #follow(naming: Naming): DiskFile[] {
    const { place, purpose, site } = naming;
    // As in fork(path.join(__dirname, 'child')), a path that doesn't exist may name a module.
    const mayBeModule =
      purpose === 'load' || (MAY_GO_TO_LOADER.includes(purpose) && !this.tracing.project.tree.kind(place));
    const found =
      mayBeModule && !place.includes(UNKNOWN) ? this.tracer.resolve(place, 'require', site.file) : undefined;
    return namePath(this.tracing, typeof found === 'string' ? { ...naming, place: found } : naming);
  }

  #followLoads(module: TracedModule): void {
    const { file } = module.source;
    for (const load of module.facts.loads.filter(({ pattern }) => hasMarks(pattern))) {
      const site = { file, line: load.line };
      const pattern = load.kind === 'import' ? load.pattern.replace(/\?.*/s, '') : load.pattern;
      const anchored =
        isPath(pattern) && !path.isAbsolute(pattern) ? `${MODULE_FOLDER}/${pattern}` : pattern.replace(/^file:\/*/, '');
      const mapped = pattern.startsWith('#') && this.tracer.mapImport({ ...load, pattern: blurred(pattern) }, file);
      const places = mapped ? [mapped] : this.#placesOf(anchored, module);
      for (const place of places) this.#follow({ place, purpose: 'load', site, certainty: 'sure' });
      const isOnRealDisk = anchored.startsWith(WORKING_FOLDER) || path.isAbsolute(anchored);
      if (places.length > 0 || isOnRealDisk || /^(@[\w.-]+\/)?\w[\w.-]*\//.test(pattern)) continue;
      this.tracing.graph.loadsAnything = true;
      // A name that was read from a baked folder, as plug-in loaders do, is found there.
      const listsFolder = module.facts.paths.some(
        ({ use, pattern: listed }) => use === 'list' && listed.startsWith(MODULE_FOLDER),
      );
      if (!listsFolder && module.reach > REACH.perhaps && load.when !== 'guarded')
        warnOfUnfollowed(this.tracing.project, site, 'module name');
    }
  }

  /** A relative path is tried from the app's folder, and from that of the file that holds it. */
  #followRelative(file: string, { name, isFromCwd, use, line }: RelativeName & { line: number }): void {
    const { app } = this.tracing.project;
    if (isFromCwd && app.run === 'command') return;
    for (const base of new Set(isFromCwd ? [app.folder] : [app.folder, path.dirname(file)])) {
      const place = path.join(base, name).replace(/[\\/]$/, '');
      this.#follow({ place, purpose: use, site: { file, line }, certainty: 'likely' });
    }
  }

  /** Settings that are imported as JSON may hold paths too. */
  #followSettings(file: string): void {
    const { project } = this.tracing;
    const isSettings = file.endsWith('.json') && path.basename(file) !== 'package.json' && isOwn(file);
    if (!isSettings || this.#seen.has(file) || project.tree.source(file).size > LARGEST_SETTINGS) return;
    this.#seen.add(file);
    for (const [at, text] of sourceText(project.tree.source(file)).split('\n').entries()) {
      for (const [, name = ''] of text.matchAll(/"((?:[^"\\]|\\.)*)"/g))
        if (RELATIVE_NAME.test(name) && /[./]/.test(name))
          this.#followRelative(file, { name, isFromCwd: false, use: 'hand-on', line: at + 1 });
    }
  }

  /** Call it when no module waits to be read, so that those whose exports matter are known. */
  followNew(): void {
    for (const [file, module] of this.tracing.graph.modules) {
      if (this.#seen.has(file) || !isOwn(file) || module.reach === REACH.unnamed) continue;
      this.#seen.add(file);
      this.#followLoads(module);
      for (const { pattern, use, line } of module.facts.paths) {
        const files = this.#placesOf(pattern, module).flatMap((place) =>
          this.#follow({ place, purpose: use, site: { file, line }, certainty: 'sure' }),
        );
        const data = files.filter((source) => !IS_CODE.test(source.file));
        if (use === 'hand-on' && data.length > 0 && module.reach > REACH.perhaps)
          this.handOvers.push({ module, files: data });
      }
      for (const name of module.facts.relativeNames) this.#followRelative(file, name);
      for (const loaded of [...module.required.values(), ...module.imported.values()]) this.#followSettings(loaded);
    }
  }
}
