// Finds baked modules and turns them into functions.
import path from 'node:path';
import { FILES } from '../archive/baked-tree';
import { type CodeEntry, decodeCode, type ModuleFormat } from '../archive/code-entry';
import type { Archive, ArchiveEntry } from '../archive/types';
import { type ModuleFunction, moduleWrapper, toFunction } from '../archive/wrappers';
import { NodeModule, type ResolveOptions } from './node-module';
import type { LoadSystem } from './parts';
import type { Places } from './places';
import { conditionsFor, NEEDS_COMPILING, type PackageJson, Resolver, SOURCE_EXTENSIONS } from './resolver';

export const MAY_IMPORT = /\bimport\s*\(/;
export const MAY_BE_MODULE = /^\s*(import|export)\b|[;}]\s*(import|export)\s*[{*]|\bimport\.meta\b/m;

export const textOf = (entry: ArchiveEntry): string =>
  String(entry.gzipped ? entry.content() : entry.stored()).replace(/^\uFEFF/, '');

/** Conditions that were given to Node with --conditions or -C. */
function extraConditions(): string[] {
  const options = `${process.execArgv.join(' ')} ${process.env.NODE_OPTIONS ?? ''}`;
  return Array.from(options.matchAll(/(?:^|\s)"?(?:--conditions|-C)[=\s"]+([^\s"]+)/g), (match) => match[1] as string);
}

export class BakedCode {
  readonly #codes = new Map<string, CodeEntry>();
  readonly #packages = new Map<string, PackageJson | undefined>();
  readonly #resolver: Resolver;

  constructor(
    private readonly archive: Archive,
    private readonly places: Places,
    private readonly system: LoadSystem,
    /** The main file's path in the archive. */
    private readonly main = '',
  ) {
    this.#resolver = new Resolver({
      kind: (file) => places.find(file)?.kind as 'file' | 'folder' | undefined,
      realPath: (file) => places.fileOf((places.find(file) as ArchiveEntry).path),
      packageIn: (folder) => this.#packageIn(folder),
    });
  }

  #packageIn(folder: string): PackageJson | undefined {
    if (!this.#packages.has(folder)) {
      const entry = this.places.find(path.join(folder, 'package.json'));
      this.#packages.set(folder, entry?.kind === 'file' ? JSON.parse(textOf(entry)) : undefined);
    }
    return this.#packages.get(folder);
  }

  /** What the build worked out for a specifier in the module at `from`, a path in the archive. */
  resolvedAtBuild(specifier: string, from: string, kind: 'require' | 'import'): string | undefined {
    const description = this.#codes.get(from)?.description;
    const table = kind === 'require' ? description?.required : description?.imported;
    return table && Object.hasOwn(table, specifier) ? this.places.fileOf(table[specifier] as string) : undefined;
  }

  resolve(
    specifier: string,
    fromFile: string,
    kind: 'require' | 'import',
    options?: ResolveOptions,
  ): string | undefined {
    const canRequireEsm = Boolean((process.features as { require_module?: boolean }).require_module);
    const conditions = new Set(options?.conditions ?? [...conditionsFor(kind, canRequireEsm), ...extraConditions()]);
    const exact = kind === 'import' ? undefined : Object.keys(NodeModule._extensions);
    const request = {
      from: path.dirname(this.places.fixedName(fromFile)),
      conditions,
      extensions: exact,
      lookupFolders: options?.paths,
    };
    const found = this.#resolver.resolve(specifier, request);
    return found ?? this.resolveAsSource(specifier, fromFile, conditions);
  }

  /** TypeScript may leave out an ending, or write ".js" for ".ts". So it may in a path that it gives to a worker or a library. */
  resolveAsSource(specifier: string, fromFile: string, conditions = new Set<string>()): string | undefined {
    const isOwnPath = path.isAbsolute(specifier) && !specifier.includes('node_modules');
    if (!NEEDS_COMPILING.test(fromFile) && !(isOwnPath && NEEDS_COMPILING.test(this.main))) return undefined;
    return this.#resolver.resolve(specifier, {
      from: path.dirname(fromFile),
      conditions,
      extensions: SOURCE_EXTENSIONS,
    });
  }

  /** A file that the build didn't see being loaded is compiled now. */
  #compileLate(entry: ArchiveEntry, source: string, known?: ModuleFormat): CodeEntry {
    const scope = this.#resolver.scopeOf(path.dirname(this.places.bakedPath(entry.path)));
    const byEnding = entry.name.endsWith('.mjs') ? 'module' : entry.name.endsWith('.cjs') ? 'commonjs' : undefined;
    const type = known ?? byEnding ?? scope?.json.type;
    const format = type === 'module' || type === 'commonjs' ? type : undefined;
    const runsAsItIs = format !== 'module' && !MAY_IMPORT.test(source) && (format || !MAY_BE_MODULE.test(source));
    const compiled = runsAsItIs ? undefined : this.system('compile.js').compileFile(source, format, entry.path);
    return {
      description: { format: compiled?.format ?? 'commonjs' },
      source: compiled?.code ?? source,
      cachedData: undefined,
    };
  }

  #codeOf(entry: ArchiveEntry): CodeEntry {
    if (entry.diskFile !== undefined) return this.#compileLate(entry, textOf(entry));
    let code = this.#codes.get(entry.path);
    if (code === undefined) {
      const built = this.archive.find(`code${entry.path.slice(FILES.length)}`);
      code = built
        ? decodeCode(built.gzipped ? built.content() : built.stored())
        : this.#compileLate(entry, textOf(entry));
      if (built && code.source === '') code = { ...code, source: textOf(entry) };
      this.#codes.set(entry.path, code);
    }
    return code;
  }

  formatOf(entry: ArchiveEntry): ModuleFormat {
    return /\.(json|node)$/.test(entry.name) ? 'commonjs' : this.#codeOf(entry).description.format;
  }

  sourceOf(entry: ArchiveEntry): string {
    return this.#codeOf(entry).source;
  }

  /** `changedSource` is what a require hook made of the module. */
  compile(entry: ArchiveEntry, name: string, changedSource?: string): ModuleFunction {
    const baked = this.#codeOf(entry);
    const changed = changedSource !== undefined && changedSource !== baked.source;
    const { description, source, cachedData } = changed ? this.#compileLate(entry, changedSource, 'commonjs') : baked;
    const wrapper = moduleWrapper(description.format, name, description.mapped);
    if (description.mapped) {
      const map = this.archive.find(`maps${entry.path.slice(FILES.length)}`) as ArchiveEntry;
      this.system('source-maps.js').addSourceMap(wrapper.filename, () => textOf(map), name);
    } else if (process.sourceMapsEnabled) {
      this.system('source-maps.js').addLinkedSourceMap(wrapper.filename, source, (file) => {
        const map = this.places.find(file);
        return map && textOf(map);
      });
    }
    return toFunction(source, wrapper, cachedData);
  }
}
