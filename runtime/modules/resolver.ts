// Node's module resolution over any tree of files. The build runs it on the disk and the executable on the archive,
// so both find the same file.
import { isBuiltin } from 'node:module';
import path from 'node:path';
import { exportTarget, importTarget } from './package-targets';

export interface PackageJson {
  readonly name?: string;
  readonly type?: string;
  readonly main?: string;
  readonly exports?: unknown;
  readonly imports?: Record<string, unknown>;
}

export interface Tree {
  /** Follows links. */
  kind(file: string): 'file' | 'folder' | undefined;
  realPath(file: string): string;
  packageIn(folder: string): PackageJson | undefined;
}

export interface Request {
  /** The folder of the module that asks. */
  readonly from: string;
  readonly conditions: ReadonlySet<string>;
  /** What to try after a name, as `require` does. Undefined for `import`, whose specifiers are exact URLs. */
  readonly extensions?: readonly string[];
  /** Where to look for packages, if not in each node_modules above `from`. */
  readonly lookupFolders?: readonly string[];
}

export const NODE_EXTENSIONS: readonly string[] = ['.js', '.json', '.node'];
export const SOURCE_EXTENSIONS: readonly string[] = ['.ts', '.tsx', '.js', '.jsx', '.mjs', '.cjs', '.json', '.node'];
export const NEEDS_COMPILING = /\.([cm]?ts|[jt]sx)$/;

const PACKAGE_SPECIFIER = /^((?:@[^/\\]+\/)?[^/\\]+)(.*)$/s;
const RELATIVE = path.sep === '/' ? /^\.\.?(\/|$)/ : /^\.\.?([\\/]|$)/;
const NAMES_FOLDER = /(^|\/)\.{0,2}$/;

export const isPath = (specifier: string): boolean => RELATIVE.test(specifier) || path.isAbsolute(specifier);
export const packageNameOf = (specifier: string): string => PACKAGE_SPECIFIER.exec(specifier)?.[1] ?? specifier;

export function conditionsFor(kind: 'require' | 'import', canRequireEsm: boolean): Set<string> {
  return new Set(['node', kind, 'node-addons', ...(canRequireEsm ? ['module-sync'] : [])]);
}

export function lookupFoldersOf(from: string): string[] {
  const folders: string[] = [];
  for (let folder = from; ; folder = path.dirname(folder)) {
    if (path.basename(folder) !== 'node_modules') folders.push(path.join(folder, 'node_modules'));
    if (path.dirname(folder) === folder) return folders;
  }
}

const urlToPath = (url: string): string => decodeURIComponent(url.replace(/[?#].*$/s, ''));

export class Resolver {
  constructor(private readonly tree: Tree) {}

  /** Returns a real path or a built-in module's name, and undefined if there is no such file. */
  resolve(specifier: string, request: Request): string | undefined {
    if (isBuiltin(specifier)) return specifier;
    if (isPath(specifier)) return this.#inFolder(request.from, specifier, request);
    const scope = this.scopeOf(request.from);
    if (specifier.startsWith('#') && scope && (scope.json.imports || !request.extensions)) {
      const lookup = { key: specifier, conditions: request.conditions, packageFile: scope.file };
      const target = importTarget(scope.json.imports, lookup);
      if (target.startsWith('./')) return this.#target(scope.folder, target, request);
      return this.resolve(target, { ...request, from: scope.folder });
    }
    const name = packageNameOf(specifier);
    const subpath = `.${specifier.slice(name.length)}`;
    if (scope?.json.name === name && scope.json.exports != null) return this.#exported(scope.folder, subpath, request);
    for (const modules of request.lookupFolders ?? lookupFoldersOf(request.from)) {
      if (this.tree.kind(modules) !== 'folder') continue;
      const folder = path.join(modules, name);
      if (this.tree.packageIn(folder)?.exports != null) return this.#exported(folder, subpath, request);
      if (!request.extensions && this.tree.kind(folder) === 'folder') {
        return subpath === '.' ? this.#main(folder, NODE_EXTENSIONS) : this.#inFolder(folder, subpath, request);
      }
      const found = request.extensions && this.#inFolder(modules, specifier, request);
      if (found) return found;
    }
    return undefined;
  }

  finds(specifier: string, request: Request): boolean {
    try {
      return this.resolve(specifier, request) !== undefined;
    } catch {
      return false;
    }
  }

  /** The nearest package.json, whose "type" and "imports" apply to the files in `from`. */
  scopeOf(from: string): { folder: string; file: string; json: PackageJson } | undefined {
    for (let folder = from; path.basename(folder) !== 'node_modules'; folder = path.dirname(folder)) {
      const json = this.tree.packageIn(folder);
      if (json) return { folder, file: path.join(folder, 'package.json'), json };
      if (path.dirname(folder) === folder) break;
    }
    return undefined;
  }

  #exported(folder: string, key: string, request: Request): string | undefined {
    const lookup = { key, conditions: request.conditions, packageFile: path.join(folder, 'package.json') };
    return this.#target(folder, exportTarget(this.tree.packageIn(folder)?.exports, lookup), request);
  }

  #target(folder: string, target: string, { extensions }: Request): string | undefined {
    const file = path.join(folder, urlToPath(target));
    return this.#file(file) ?? this.#sourceOf(file, extensions);
  }

  #inFolder(folder: string, specifier: string, { extensions }: Request): string | undefined {
    if (!extensions) return this.#file(path.resolve(folder, urlToPath(specifier)));
    const file = path.resolve(folder, specifier);
    const found = NAMES_FOLDER.test(specifier) ? undefined : this.#withExtension(file, extensions);
    return found ?? (this.tree.kind(file) === 'folder' ? this.#main(file, extensions) : undefined);
  }

  #main(folder: string, extensions: readonly string[]): string | undefined {
    const index = (inside: string): string | undefined => this.#firstOf(path.join(inside, 'index'), extensions);
    const main = this.tree.packageIn(folder)?.main;
    if (typeof main !== 'string' || main === '') return index(folder);
    const file = path.resolve(folder, main);
    return this.#withExtension(file, extensions) ?? index(file) ?? index(folder);
  }

  #withExtension(file: string, extensions: readonly string[]): string | undefined {
    return this.#file(file) ?? this.#firstOf(file, extensions) ?? this.#sourceOf(file, extensions);
  }

  /** TypeScript imports "./x.js" and means "./x.ts". */
  #sourceOf(file: string, extensions: readonly string[] | undefined): string | undefined {
    if (extensions !== SOURCE_EXTENSIONS || !/\.[cm]?jsx?$/.test(file)) return undefined;
    return this.#firstOf(file.replace(/jsx?$/, 'ts'), ['', 'x']);
  }

  #firstOf(stem: string, endings: readonly string[]): string | undefined {
    const ending = endings.find((candidate) => this.tree.kind(stem + candidate) === 'file');
    return ending === undefined ? undefined : this.tree.realPath(stem + ending);
  }

  #file(file: string): string | undefined {
    return this.#firstOf(file, ['']);
  }
}
