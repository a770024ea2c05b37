// Finds baked modules and turns them into functions.
import path from 'node:path';
import { FILES } from '../archive/baked-tree';
import {
  type CodeDescription,
  type CodeEntry,
  decodeCode,
  type ModuleFormat,
  type ModuleShape,
} from '../archive/code-entry';
import type { Manifest } from '../archive/manifest';
import type { Archive, ArchiveEntry } from '../archive/types';
import { MAY_BE_MODULE, MAY_IMPORT, type ModuleFunction, moduleWrapper, withImporter } from '../archive/wrappers';
import { ModuleCompiler } from './module-compiler';
import { NodeModule, type ResolveOptions } from './node-module';
import type { LoadSystem } from './parts';
import type { Places } from './places';
import { conditionsFor, NEEDS_COMPILING, type PackageJson, Resolver, SOURCE_EXTENSIONS } from './resolver';

/** The build has looked at each file with such an ending, and made an entry under code/ if it needs one. */
export const IS_JAVASCRIPT = /\.[cm]?js$/;

/** TypeScript in a CommonJS package may use these beside `import.meta`. */
const COMMONJS_NAMES = `import{createRequire as $require}from'node:module';const require=$require(import.meta.url),{filename:__filename,dirname:__dirname}=import.meta;`;

export const textOf = (entry: ArchiveEntry): string =>
  String(entry.gzipped ? entry.content() : entry.stored()).replace(/^\uFEFF/, '');

/** Conditions that were given to Node with --conditions or -C. */
function extraConditions(): string[] {
  const options = `${process.execArgv.join(' ')} ${process.env.NODE_OPTIONS ?? ''}`;
  if (options === ' ') return [];
  return Array.from(options.matchAll(/(?:^|\s)"?(?:--conditions|-C)[=\s"]+([^\s"]+)/g), (match) => match[1] as string);
}

type Kind = 'file' | 'folder' | undefined;

export class BakedCode {
  readonly #codes = new Map<string, CodeEntry>();
  readonly #packages = new Map<string, PackageJson | undefined>();
  readonly #conditions: { require?: Set<string>; import?: Set<string> } = {};
  readonly #kinds = new Map<string, Kind>();
  readonly #resolver: Resolver;
  readonly #compiler: ModuleCompiler;

  constructor(
    private readonly archive: Archive,
    private readonly places: Places,
    private readonly system: LoadSystem,
    private readonly manifest: Manifest,
  ) {
    this.#compiler = new ModuleCompiler(manifest, system);
    this.#resolver = new Resolver({
      kind: (file) => this.#kindOf(file),
      realPath: (file) => places.fileOf((places.find(file) as ArchiveEntry).path),
      packageIn: (folder) => this.#packageIn(folder),
    });
  }

  /** Every search for a package asks for the same few folders. */
  #kindOf(file: string): Kind {
    if (this.#kinds.has(file)) return this.#kinds.get(file);
    const kind = this.places.find(file)?.kind as Kind;
    if (file.endsWith('node_modules') && (kind || !this.places.data)) this.#kinds.set(file, kind);
    return kind;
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
    const isUnread = kind === 'import' && !this.#codes.has(from) && NEEDS_COMPILING.test(from);
    // On the thread for hooks, the module that asks may have been loaded by another.
    const entry = isUnread ? this.archive.find(from) : undefined;
    const description = (entry ? this.#codeOf(entry) : this.#codes.get(from))?.description;
    const table = kind === 'require' ? description?.required : description?.imported;
    return table && Object.hasOwn(table, specifier) ? this.places.fileOf(table[specifier] as string) : undefined;
  }

  #conditionsFor(kind: 'require' | 'import'): Set<string> {
    const canRequireEsm = Boolean((process.features as { require_module?: boolean }).require_module);
    this.#conditions[kind] ??= new Set([...conditionsFor(kind, canRequireEsm), ...extraConditions()]);
    return this.#conditions[kind];
  }

  resolve(
    specifier: string,
    fromFile: string,
    kind: 'require' | 'import',
    options?: ResolveOptions,
  ): string | undefined {
    const conditions = options?.conditions ? new Set(options.conditions) : this.#conditionsFor(kind);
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
    if (!NEEDS_COMPILING.test(fromFile) && !(isOwnPath && NEEDS_COMPILING.test(this.manifest.entry ?? '')))
      return undefined;
    return this.#resolver.resolve(specifier, {
      from: path.dirname(fromFile),
      conditions,
      extensions: SOURCE_EXTENSIONS,
    });
  }

  #formatByName(entry: ArchiveEntry): ModuleFormat | undefined {
    if (/\.[cm]js$/.test(entry.name)) return entry.name.endsWith('.mjs') ? 'module' : 'commonjs';
    const type =
      IS_JAVASCRIPT.test(entry.name) &&
      this.#resolver.scopeOf(path.dirname(this.places.bakedPath(entry.path)))?.json.type;
    return type === 'module' || type === 'commonjs' ? type : undefined;
  }

  /** For what the build can't have seen: code that the app wrote or changed, or that has another ending. */
  #compileLate(source: string, format: ModuleFormat | undefined): CodeEntry {
    const runsAsItIs = format !== 'module' && !MAY_IMPORT.test(source) && (format || !MAY_BE_MODULE.test(source));
    const { code = source, ...description } = runsAsItIs
      ? { format: 'commonjs' as const, code: source }
      : this.system('compile.js').compileFile(source, format);
    return { description, source: code, cachedData: undefined };
  }

  #entryIn(top: string, entry: ArchiveEntry): ArchiveEntry | undefined {
    return this.archive.find(top + entry.path.slice(FILES.length));
  }

  #read(entry: ArchiveEntry): CodeEntry {
    const built = entry.diskFile === undefined ? this.#entryIn('code', entry) : undefined;
    if (built) {
      const code = decodeCode(built.gzipped ? built.content() : built.stored());
      return code.source === '' && !code.description.hidden
        ? { ...code, source: withImporter(textOf(entry), code.description.importsAt ?? []) }
        : code;
    }
    if (entry.diskFile === undefined && !entry.isPublic && IS_JAVASCRIPT.test(entry.name))
      return { description: { format: 'commonjs' }, source: textOf(entry), cachedData: undefined };
    return this.#compileLate(textOf(entry), this.#formatByName(entry));
  }

  #codeOf(entry: ArchiveEntry): CodeEntry {
    const code = this.#codes.get(entry.path) ?? this.#read(entry);
    if (entry.diskFile === undefined) this.#codes.set(entry.path, code);
    return code;
  }

  /** Undefined for an ES module that is left to Node: one that does not parse, or that the build has not compiled. */
  shapeOf(entry: ArchiveEntry, mayParse: boolean): ModuleShape | undefined {
    const code = this.#codeOf(entry);
    if (code.description.shape || !(mayParse || this.manifest.hidesSource)) return code.description.shape;
    const late = this.#compileLate(code.source, 'module');
    this.#codes.set(entry.path, late);
    return late.description.shape;
  }

  /** An ES module as Node's own loader takes it. */
  plainSourceOf(entry: ArchiveEntry): string {
    const { description, source } = this.#codeOf(entry);
    if (!description.mapped) return textOf(entry);
    const isHybrid = source.startsWith("'use strict';const{require");
    const text = textOf(this.#entryIn('js', entry) as ArchiveEntry);
    return isHybrid ? COMMONJS_NAMES + text.replace(/^#!/, '//') : text;
  }

  formatOf(entry: ArchiveEntry): ModuleFormat {
    return /\.(json|node)$/.test(entry.name) ? 'commonjs' : this.#codeOf(entry).description.format;
  }

  descriptionOf(entry: ArchiveEntry): CodeDescription {
    return this.#codeOf(entry).description;
  }

  sourceOf(entry: ArchiveEntry): string {
    return this.#codeOf(entry).source;
  }

  /** `changedSource` is what a require hook made of the module. */
  compile(entry: ArchiveEntry, name: string, changedSource?: string): ModuleFunction {
    const baked = this.#codeOf(entry);
    const changed =
      !baked.description.hidden &&
      changedSource !== undefined &&
      changedSource !== baked.source &&
      changedSource !== textOf(entry);
    const { description, source, cachedData } = changed ? this.#compileLate(changedSource, 'commonjs') : baked;
    const wrapper = moduleWrapper(description.format, name, description.mapped);
    if (description.mapped) {
      const map = this.#entryIn('maps', entry) as ArchiveEntry;
      this.system('source-maps.js').addSourceMap(wrapper.filename, () => textOf(map), name);
    } else if (process.sourceMapsEnabled) {
      this.system('source-maps.js').addLinkedSourceMap(wrapper.filename, source, (file) => {
        const map = this.places.find(file);
        return map && textOf(map);
      });
    }
    const digest = (): string =>
      changed || entry.diskFile !== undefined
        ? (require('node:crypto') as typeof import('node:crypto')).createHash('sha1').update(source).digest('hex')
        : entry.digest + (this.#entryIn('code', entry)?.digest ?? '');
    const compilation = { source, wrapper, cachedData, digest };
    return description.hidden ? this.#compiler.fromBytecode(compilation) : this.#compiler.compile(compilation);
  }
}
