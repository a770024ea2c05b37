// Follows the computed names and paths in the user's own code.
import fs from 'node:fs';
import path from 'node:path';
import { isPath } from '../../runtime/modules/resolver';
import type { DiskFile } from '../files/disk-file';
import { IS_CODE } from './admit';
import { publishedBy } from './companions';
import { type Findings, REACH, type Site, type TracedModule } from './findings';
import {
  blurred,
  EXPORTED_BY,
  hasMarks,
  MAIN_FILE,
  MODULE_FOLDER,
  MODULE_NAME,
  UNKNOWN,
  WORKING_FOLDER,
} from './marks';
import { bakeOffered, bakeReferenced, type Purpose, warnOfUnfollowed } from './own-paths';
import type { ModuleTracer } from './trace-module';

/** A module that gives a baked file's path to a function other than those of `fs`. */
export interface HandOver {
  readonly module: TracedModule;
  readonly files: DiskFile[];
}

function besideModule(pattern: string, file: string, mainFile: string): string {
  const rest = blurred(pattern.slice(MODULE_FOLDER.length))
    .replaceAll(MODULE_NAME, () => path.basename(file))
    .replaceAll(MAIN_FILE, () => path.relative(path.dirname(file), mainFile));
  return path.resolve(path.dirname(file) + rest);
}

export class OwnCode {
  readonly handOvers: HandOver[] = [];
  /** True if it loads a module of which nothing is known, and which may be any of the app's dependencies. */
  loadsAnything = false;
  readonly #seen = new Set<string>();
  #hasDeclaredFiles = false;

  constructor(
    private readonly findings: Findings,
    private readonly tracer: ModuleTracer,
  ) {}

  /** The absolute paths that a pattern can stand for. For an imported value, these are the folders that its module keeps. */
  #placesOf(pattern: string, module: TracedModule): string[] {
    const { file } = module.source;
    const { entry } = this.findings.given.app;
    if (pattern.startsWith(MODULE_FOLDER)) return [besideModule(pattern, file, entry)];
    if (!pattern.startsWith(EXPORTED_BY)) return [];
    const [, specifier = '', ...rest] = pattern.split(EXPORTED_BY);
    const exporter = this.findings.modules.get(module.imported.get(specifier) ?? module.required.get(specifier) ?? '');
    return (exporter?.facts.paths ?? [])
      .filter((kept) => kept.use === 'keep' && kept.pattern.startsWith(MODULE_FOLDER))
      .map((kept) => besideModule(kept.pattern + rest.join(EXPORTED_BY), exporter?.source.file as string, entry));
  }

  #followPlace(place: string, purpose: Purpose, site: Site): DiskFile[] {
    if (purpose === 'offer') {
      bakeOffered(this.findings, place, site);
      return [];
    }
    if (purpose !== 'load' || place.includes(UNKNOWN)) return bakeReferenced(this.findings, place, purpose, site);
    const found = this.tracer.resolve(place, 'require', site.file);
    return typeof found === 'string' ? bakeReferenced(this.findings, found, purpose, site) : [];
  }

  #followLoads(module: TracedModule): void {
    const { file } = module.source;
    for (const { pattern, line } of module.facts.loads.filter((load) => hasMarks(load.pattern))) {
      const anchored =
        isPath(pattern) && !path.isAbsolute(pattern) ? `${MODULE_FOLDER}/${pattern}` : pattern.replace(/^file:\/*/, '');
      const places = this.#placesOf(anchored, module);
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
