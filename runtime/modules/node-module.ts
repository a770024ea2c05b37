// The parts of Node's CommonJS loader that are undocumented, but that the ecosystem has long depended on.
import Module from 'node:module';

export interface LoadedModule {
  filename: string | null;
  exports: unknown;
  paths: string[];
  require(id: string): unknown;
  _compile(source: string, filename: string, ...rest: unknown[]): unknown;
}

export interface ResolveOptions {
  readonly paths?: string[];
  readonly conditions?: Iterable<string>;
}

type Parent = LoadedModule | null | undefined;

interface ModuleClass {
  new (id: string, parent?: Parent): LoadedModule;
  prototype: LoadedModule;
  wrap(source: string): string;
  _cache: Record<string, LoadedModule | undefined>;
  _extensions: Record<string, (module: LoadedModule, filename: string) => void>;
  _load(request: string, parent: Parent, isMain: boolean, ...rest: unknown[]): unknown;
  _nodeModulePaths(folder: string): string[];
  _resolveFilename(request: string, parent: Parent, isMain: boolean, options?: ResolveOptions): string;
  _resolveLookupPaths(request: string, parent: Parent): string[] | null;
}

export const NodeModule = Module as unknown as ModuleClass;
