// Reads one module, and follows what it loads.
import path from 'node:path';
import type { ModuleFormat } from '../../../runtime/archive/code-entry';
import { importTarget } from '../../../runtime/modules/package-targets';
import { isProvided, OWN_MODULES } from '../../../runtime/modules/provided';
import {
  conditionsFor,
  isPath,
  NEEDS_COMPILING,
  NODE_EXTENSIONS,
  packageNameOf,
  Resolver,
  SOURCE_EXTENSIONS,
} from '../../../runtime/modules/resolver';
import { ancestorsOf } from '../../disk/paths';
import { compareVersions, majorOf } from '../../executable/node/version';
import { isBuildError } from '../../messages/errors';
import { shownPath } from '../../messages/shown-path';
import { dependenciesOf, isOwn } from '../disk-tree';
import { isAddon } from '../native/binaries';
import { HAS_ADDON } from '../packages/package-set';
import { IS_CODE } from '../project/file-selection';
import type { Tracing } from '../tracing';
import type { SyntaxProblem } from './compile-module';
import { type Importer, newImporter, REACH, type Reach, type TracedModule } from './module-graph';
import { type ReadModule, readModule } from './read-module';
import { TypeScriptReader } from './read-typescript';
import type { Load } from './syntax/fact-types';
import { hasMarks } from './syntax/path-pattern';
import { type TsConfig, tsConfigFinder } from './tsconfig';
import { Unresolved } from './unresolved';

const FIRST_WITH_REQUIRE_ESM: Record<number, string> = { 20: '20.19.0', 21: '22.12.0', 22: '22.12.0' };

/** A package's file of this size is a bundle. Analysing it would take seconds, only to find that it may load anything. */
const LARGEST_ANALYSED = 1024 * 1024;

function reachOf({ when, isLazy }: Load, importer: Reach): Reach {
  const own =
    when === 'resolve' ? REACH.perhaps : isLazy ? REACH.lazy : when === 'static' ? REACH.always : REACH.sometimes;
  return Math.min(own, importer) as Reach;
}

export class ModuleTracer {
  readonly unresolved: Unresolved;
  readonly #resolver: Resolver;
  readonly #typeScript: TypeScriptReader;
  readonly #conditions: Record<Load['kind'], Set<string>>;
  readonly #tsConfigOf: (folder: string) => TsConfig | undefined;

  constructor(private readonly tracing: Tracing) {
    const { project } = tracing;
    const { node, settings } = project;
    const canRequireEsm = compareVersions(node.version, FIRST_WITH_REQUIRE_ESM[majorOf(node.version)] ?? '0') >= 0;
    const extra = settings.nodeOption.flatMap((option) => /^--conditions=(.+)/.exec(option)?.[1] ?? []);
    const conditions = (kind: Load['kind']): Set<string> => new Set([...conditionsFor(kind, canRequireEsm), ...extra]);
    this.#conditions = { require: conditions('require'), import: conditions('import') };
    this.#resolver = new Resolver(project.tree);
    this.#typeScript = new TypeScriptReader(project.tree, project.cache, project.app.entry);
    this.unresolved = new Unresolved(tracing, this);
    this.#tsConfigOf = tsConfigFinder(project.tree);
  }

  /** As Node resolves it; for the user's own code also as TypeScript does. An Error says why Node refuses. */
  resolve(specifier: string, kind: Load['kind'], file: string): string | Error | undefined {
    const request = { from: path.dirname(file), conditions: this.#conditions[kind] };
    const attempt = (name: string, extensions?: readonly string[]): string | Error | undefined => {
      try {
        return this.#resolver.resolve(name, { ...request, extensions });
      } catch (error) {
        if (isBuildError(error)) throw error;
        return error as Error;
      }
    };
    const isSource = NEEDS_COMPILING.test(file);
    const byPaths = (): string | undefined => {
      const candidates = isPath(specifier) ? [] : (this.#tsConfigOf(request.from)?.candidates(specifier) ?? []);
      return candidates
        .map((candidate) => attempt(candidate, SOURCE_EXTENSIONS))
        .find((found) => typeof found === 'string');
    };
    const found =
      (isSource ? byPaths() : undefined) ?? attempt(specifier, kind === 'require' ? NODE_EXTENSIONS : undefined);
    if (typeof found === 'string' || !(isSource || isOwn(file))) return found;
    return attempt(specifier, SOURCE_EXTENSIONS) ?? byPaths() ?? found;
  }

  /** The path that the package's "imports" make of a computed "#name". */
  mapImport({ pattern, kind }: Load, file: string): string | undefined {
    const scope = this.#resolver.scopeOf(path.dirname(file));
    if (!scope) return undefined;
    // The computed part may supply the ending that a key asks for.
    const endings = ['', ...Object.keys(scope.json.imports ?? {}).map((key) => key.split('*')[1] ?? '')];
    for (const ending of endings) {
      try {
        const lookup = { key: pattern + ending, conditions: this.#conditions[kind], packageFile: scope.folder };
        const target = importTarget(scope.json.imports, lookup);
        if (isPath(target)) return path.join(scope.folder, target);
      } catch {}
    }
    return undefined;
  }

  /** What a file's ending or its package.json says, if either does. */
  formatOf(file: string): ModuleFormat | undefined {
    if (/\.[cm][jt]s$/.test(file)) return /\.m[jt]s$/.test(file) ? 'module' : 'commonjs';
    const type = path.extname(file) && this.#resolver.scopeOf(path.dirname(file))?.json.type;
    return type === 'module' || type === 'commonjs' ? type : undefined;
  }

  #read(file: string, reach: Reach): Promise<ReadModule | SyntaxProblem> {
    const { tree, cache, isInstalledApp } = this.tracing.project;
    const request = { format: this.formatOf(file), isOwn: isOwn(file) };
    if (!NEEDS_COMPILING.test(file)) {
      const isSkimmed = !request.isOwn && (isInstalledApp || tree.source(file).size > LARGEST_ANALYSED);
      return readModule(tree.source(file), isSkimmed ? { ...request, isSkimmed, isTraced: true } : request, cache);
    }
    const from = path.dirname(file);
    const resolvesInNode = (specifier: string): boolean =>
      isProvided(specifier) || this.#resolver.finds(specifier, { from, conditions: this.#conditions.import });
    const config = this.#tsConfigOf(from);
    return this.#typeScript.read({ file, config, isLoaded: reach > REACH.perhaps, resolvesInNode }, request);
  }

  /** Bakes the package.json files that say how a file is loaded. */
  #bakeScope(file: string): void {
    const { tree } = this.tracing.project;
    const root = this.tracing.project.packageOf(file);
    const folders = ancestorsOf(path.dirname(file));
    for (const folder of folders.slice(0, folders.indexOf(root) + 1)) {
      const json = path.join(folder, 'package.json');
      if (tree.kind(json) === 'file') this.tracing.selection.bake(tree.source(json));
    }
  }

  /** Code that may never run, such as a template, may lie beside a package.json or tsconfig.json that is one too. */
  #unlessMalformed<Value>(reach: Reach, work: () => Value): Value | undefined {
    try {
      return work();
    } catch (error) {
      if (reach > REACH.perhaps || !isBuildError(error)) throw error;
      return undefined;
    }
  }

  #isForProduction(name: string | undefined, found: string | Error | undefined, file: string): boolean {
    const { project } = this.tracing;
    if (typeof found !== 'string') return false;
    if (!name || !isOwn(file) || project.packageOf(found) === project.packageOf(file)) return true;
    return dependenciesOf(project.tree.anyPackageIn(project.packageOf(file))).includes(name);
  }

  followLoad(module: Importer, load: Load): void {
    const { project, graph, packages, selection } = this.tracing;
    const { pattern: specifier, kind } = load;
    const site = { file: module.source.file, line: load.line };
    const part = OWN_MODULES.get(specifier);
    if (part) graph.ownParts.add(part);
    // An absolute path or a URL means the real disk.
    if (isProvided(specifier) || path.isAbsolute(specifier) || URL.canParse(specifier) || specifier === '') return;
    const name = isPath(specifier) ? undefined : packageNameOf(specifier);
    if (name && project.settings.external.includes(name)) return;
    const reach = reachOf(load, module.reach);
    const found = this.#unlessMalformed(reach, () => this.resolve(specifier, kind, site.file));
    if (module.reach === REACH.unnamed && !this.#isForProduction(name, found, site.file)) return;
    if (typeof found !== 'string') {
      // The package.json that refuses a path has to be there to refuse it again.
      const refusing = found && name && packages.lookUp(name, path.dirname(site.file));
      if (refusing) this.#bakeScope(path.join(refusing, 'package.json'));
      if (isOwn(site.file)) this.unresolved.addLoad({ load, site, reach, refusal: found });
      return;
    }
    if (isProvided(found) || !project.fits(found) || !selection.admitsImport(project.tree.source(found), site)) return;
    if (name && !name.startsWith('#')) packages.lookUp(name, path.dirname(site.file));
    if (!specifier.includes('?')) module[kind === 'require' ? 'required' : 'imported'].set(specifier, found);
    if (load.when === 'resolve') packages.carry(project.packageOf(found), `is located by ${shownPath(site.file)}`);
    graph.follow(found, reach);
  }

  /** Reads modules side by side, then adds them in their order, so that the outcome doesn't depend on timing. */
  async trace(waiting: ReadonlyMap<string, Reach>): Promise<TracedModule[]> {
    const reading = [...waiting].map(([file, reach]) => {
      const mayBeCode = IS_CODE.test(file) || (reach > REACH.perhaps && !/\.(json|node)$/.test(file));
      return (
        this.tracing.graph.modules.get(file) ??
        (mayBeCode ? this.#unlessMalformed(reach, () => this.#read(file, reach)) : undefined)
      );
    });
    const read = await Promise.all(reading);
    return [...waiting].flatMap(([file, reach], at) => this.#add(file, reach, read[at]) ?? []);
  }

  #add(file: string, reach: Reach, read: ReadModule | SyntaxProblem | undefined): TracedModule | undefined {
    const { project, graph, packages, selection } = this.tracing;
    const source = project.tree.source(file);
    const root = project.packageOf(file);
    selection.bake(source);
    this.#bakeScope(file);
    if (isAddon(file)) packages.carry(root, HAS_ADDON);
    if (!read) return undefined;
    if ('message' in read) {
      if (isOwn(file)) this.unresolved.addUnparsed(file, read, reach);
      if (reach === REACH.unnamed && isOwn(file)) return undefined;
      packages.carry(root, `has code that could not be analysed (${shownPath(file)})`);
      return undefined;
    }
    const module: TracedModule = { ...read, ...newImporter(source, reach) };
    graph.modules.set(file, module);
    const { opacity, loads } = module.facts;
    if (opacity)
      packages.carry(
        root,
        `${opacity.reason} (${path.relative(root, file).replaceAll(path.sep, '/')}:${opacity.line})`,
      );
    for (const load of loads) {
      const prefix = /^(?:@[\w.-]+\/)?\w[\w.-]*(?=\/)/.exec(load.pattern)?.[0];
      if (!hasMarks(load.pattern)) this.followLoad(module, load);
      else if (prefix)
        packages.carryNamed(prefix, path.dirname(file), `is loaded by a computed name in ${shownPath(file)}`);
    }
    return module;
  }
}
