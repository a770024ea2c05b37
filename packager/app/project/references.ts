// Follows the computed names and paths in the user's own code.
import fs from 'node:fs';
import path from 'node:path';
import { isPath } from '../../../runtime/modules/resolver';
import type { DiskFile } from '../../disk/disk-file';
import { isInside } from '../../disk/paths';
import { type Findings, REACH, type Site, type TracedModule } from '../findings';
import {
  blurred,
  EXPORTED_BY,
  hasMarks,
  LOADS_BY_NAME,
  MAIN_FILE,
  MODULE_FOLDER,
  MODULE_NAME,
  MODULE_STEM,
  UNKNOWN,
  WORKING_FOLDER,
} from '../modules/syntax/path-pattern';
import type { Purpose } from '../modules/syntax/path-uses';
import type { ModuleTracer } from '../modules/trace-module';
import { IS_CODE } from './admit';
import { Guesses } from './guesses';
import { publishedBy } from './included-files';
import { bakeOffered, bakeReferenced, warnOfUnfollowed } from './named-paths';

/** A module that gives a baked file's path to a function other than those of `fs`. */
export interface HandOver {
  readonly module: TracedModule;
  readonly files: DiskFile[];
}

const MAY_GO_TO_LOADER: Purpose[] = ['hand-on', 'keep', 'offer'];

function besideModule(pattern: string, file: string, mainFile: string): string {
  const rest = blurred(pattern.slice(MODULE_FOLDER.length))
    .replaceAll(MODULE_STEM, () => path.parse(file).name)
    .replaceAll(MODULE_NAME, () => path.basename(file))
    .replaceAll(MAIN_FILE, () => path.relative(path.dirname(file), mainFile));
  return path.resolve(path.dirname(file) + rest);
}

export class OwnCode {
  readonly handOvers: HandOver[] = [];
  /** True if it loads a module of which nothing is known, and which may be any of the app's dependencies. */
  loadsAnything = false;
  readonly guesses: Guesses;
  readonly #seen = new Set<string>();
  #hasDeclaredFiles = false;

  constructor(
    private readonly findings: Findings,
    private readonly tracer: ModuleTracer,
  ) {
    this.guesses = new Guesses(findings, tracer);
  }

  /** The absolute paths that a pattern can stand for. For an imported value, these are the folders that its module keeps. */
  #placesOf(pattern: string, module: TracedModule): string[] {
    const { file } = module.source;
    const { entry } = this.findings.given.app;
    if (pattern.startsWith(MODULE_FOLDER)) return [besideModule(pattern, file, entry)];
    if (!pattern.startsWith(EXPORTED_BY)) return [];
    const [, specifier = '', ...rest] = pattern.split(EXPORTED_BY);
    const exporter = this.findings.modules.get(module.imported.get(specifier) ?? module.required.get(specifier) ?? '');
    // A package may have worked out where the app is.
    if (exporter?.facts.opacity && !this.findings.isOwn(exporter.source.file))
      this.guesses.doubt(this.findings.packageOf(file), 'passed');
    return (exporter?.facts.paths ?? [])
      .filter((kept) => kept.use === 'keep' && kept.pattern.startsWith(MODULE_FOLDER))
      .map((kept) => besideModule(kept.pattern + rest.join(EXPORTED_BY), exporter?.source.file as string, entry));
  }

  /** Notes the folders to which other code may join names. */
  #noteDoubts(place: string, purpose: Purpose, site: Site): void {
    const [known = '', rest] = place.split(UNKNOWN);
    const root = this.findings.packageOf(site.file);
    if (rest !== undefined) {
      if (known.endsWith(path.sep)) this.guesses.doubt(path.resolve(known), purpose === 'load' ? 'loads' : 'open');
    } else if (purpose === 'enter') this.guesses.doubt(place, 'entered');
    else if (purpose === 'hand-on' || purpose === 'keep') {
      const folder = place === site.file ? path.dirname(place) : place;
      if (place !== site.file && IS_CODE.test(place)) this.guesses.doubt(place, 'configures');
      if (!isInside(site.file, folder)) return;
      for (const passed of [place, folder, root]) this.guesses.doubt(passed, 'passed');
      if (place === root) this.guesses.doubt(root, 'open');
    }
  }

  #followPlace(place: string, purpose: Purpose, site: Site): DiskFile[] {
    this.#noteDoubts(place, purpose, site);
    // As in fork(path.join(__dirname, 'child')), a path that doesn't exist may name a module.
    const mayBeModule = purpose === 'load' || (MAY_GO_TO_LOADER.includes(purpose) && !this.findings.tree.kind(place));
    const found =
      mayBeModule && !place.includes(UNKNOWN) ? this.tracer.resolve(place, 'require', site.file) : undefined;
    const meant = typeof found === 'string' ? found : place;
    if (purpose !== 'offer') return bakeReferenced(this.findings, meant, purpose, site);
    bakeOffered(this.findings, meant, site);
    return [];
  }

  #followLoads(module: TracedModule): void {
    const { file } = module.source;
    for (const load of module.facts.loads.filter(({ pattern }) => hasMarks(pattern))) {
      const { line } = load;
      const pattern = load.kind === 'import' ? load.pattern.replace(/\?.*/s, '') : load.pattern;
      const anchored =
        isPath(pattern) && !path.isAbsolute(pattern) ? `${MODULE_FOLDER}/${pattern}` : pattern.replace(/^file:\/*/, '');
      const mapped = pattern.startsWith('#') && this.tracer.mapImport({ ...load, pattern: blurred(pattern) }, file);
      const places = mapped ? [mapped] : this.#placesOf(anchored, module);
      for (const place of places) this.#followPlace(place, 'load', { file, line });
      const isOnRealDisk = anchored.startsWith(WORKING_FOLDER) || path.isAbsolute(anchored);
      if (places.length > 0 || isOnRealDisk || /^(@[\w.-]+\/)?\w[\w.-]*\//.test(pattern)) continue;
      this.loadsAnything = true;
      // A name that was read from a baked folder, as plug-in loaders do, is found there.
      const listsFolder = module.facts.paths.some(
        ({ use, pattern: listed }) => use === 'list' && listed.startsWith(MODULE_FOLDER),
      );
      const { include, carry, external } = this.findings.given.settings;
      if (!listsFolder && include.length + carry.length + external.length === 0)
        warnOfUnfollowed(this.findings, { file, line }, 'module name');
    }
  }

  /** What a package publishes is what its author says it needs, so that is taken once its imports may not tell all. */
  #bakeDeclaredFiles(site: Site): void {
    this.#hasDeclaredFiles = true;
    for (const place of publishedBy(this.findings, this.findings.given.app.folder))
      bakeReferenced(this.findings, place, 'read', site);
  }

  /** As with git, the command "tool build" may be the file "tool-build" beside "tool". */
  #followSubcommands(entry: string): void {
    const { dir, name } = path.parse(entry);
    const words = new Set(this.findings.modules.get(entry)?.facts.names.map(([text]) => text.split(' ')[0]));
    for (const sibling of fs
      .readdirSync(dir)
      .filter((other) => other.startsWith(`${name}-`))
      .sort()) {
      const isNamed = words.has(path.parse(sibling).name.slice(name.length + 1));
      if (isNamed) bakeOffered(this.findings, path.join(dir, sibling), { file: entry, line: 1 });
    }
  }

  /** Call it when no module waits to be read, so that those whose exports matter are known. */
  followNew(): void {
    for (const [file, module] of this.findings.modules) {
      if (this.#seen.has(file) || !this.findings.isOwn(file)) continue;
      this.#seen.add(file);
      this.#followLoads(module);
      this.guesses.add(module);
      if (module.facts.opacity?.reason === LOADS_BY_NAME) {
        for (const loader of [file, this.findings.given.app.entry]) this.guesses.doubt(path.dirname(loader), 'loads');
      }
      if (module.facts.opacity && !this.#hasDeclaredFiles)
        this.#bakeDeclaredFiles({ file, line: module.facts.opacity.line });
      if (file === this.findings.given.app.entry) this.#followSubcommands(file);
      for (const { pattern, use, line } of module.facts.paths) {
        const files = this.#placesOf(pattern, module).flatMap((place) => this.#followPlace(place, use, { file, line }));
        const data = files.filter((source) => !IS_CODE.test(source.file));
        if (use === 'hand-on' && data.length > 0 && module.reach > REACH.perhaps)
          this.handOvers.push({ module, files: data });
      }
    }
  }
}
