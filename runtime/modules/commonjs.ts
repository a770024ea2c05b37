// Puts baked files behind Node's own CommonJS loader. Each stays a Module with its own name and an entry in
// require.cache, so it loads once, and tools that hook `require` see what they see under `node`.
import path from 'node:path';
import type { Builtins } from '../boot/builtins';
import type { Context } from '../boot/context';
import { OWN_MODULES } from '../boot/system';
import { MAY_BE_MODULE, MAY_IMPORT, textOf } from './baked-code';
import { importerFor } from './importer';
import { type LoadedModule, NodeModule, type ResolveOptions } from './node-module';
import { hookResolution } from './resolve-require';

function makeRequire(module: LoadedModule): (id: string) => unknown {
  const resolve = (request: string, options?: ResolveOptions): string =>
    NodeModule._resolveFilename(request, module, false, options);
  resolve.paths = (request: string): string[] | null => NodeModule._resolveLookupPaths(request, module);
  const properties = {
    resolve,
    main: process.mainModule,
    extensions: NodeModule._extensions,
    cache: NodeModule._cache,
  };
  return Object.assign((id: string): unknown => module.require(id), properties);
}

function parseJson(text: string, filename: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    (error as Error).message = `${filename}: ${(error as Error).message}`;
    throw error;
  }
}

function hookFiles(context: Context): void {
  const { places, code } = context;
  const { '.js': loadScript, '.json': loadJson } = NodeModule._extensions;
  const compileOnDisk = NodeModule.prototype._compile;

  NodeModule._extensions['.js'] = function (module, filename): void {
    const entry = places.find(filename);
    if (!entry) loadScript?.call(this, module, filename);
    else if (code.formatOf(entry) === 'module') module.exports = context.esm().require(filename);
    else module._compile(code.sourceOf(entry), filename);
  };

  NodeModule._extensions['.json'] = function (module, filename): void {
    const entry = places.find(filename);
    if (entry) module.exports = parseJson(textOf(entry), filename);
    else loadJson?.call(this, module, filename);
  };

  NodeModule.prototype._compile = function (this: LoadedModule, source, filename, ...rest): unknown {
    const entry = typeof filename === 'string' ? places.find(filename) : undefined;
    if (entry?.kind !== 'file') {
      if (MAY_IMPORT.test(source) || MAY_BE_MODULE.test(source)) context.esm().prepareForDiskCode();
      return compileOnDisk.call(this, source, filename, ...rest);
    }
    const run = code.compile(entry, filename, source);
    return run.call(
      this.exports,
      this.exports,
      makeRequire(this),
      this,
      filename,
      path.dirname(filename),
      importerFor(context, filename),
    );
  };
}

function hookAddons({ places }: Context): void {
  const open = process.dlopen;
  process.dlopen = (module, filename, ...flags): void => {
    const entry = places.find(path.resolve(filename));
    open.call(process, module, entry ? path.toNamespacedPath(places.onDisk(entry)) : filename, ...flags);
  };
}

export function hookCommonJs(context: Context, builtins: Builtins): void {
  const load = NodeModule._load;
  NodeModule._load = function (request, ...rest): unknown {
    const own = OWN_MODULES.get(request);
    if (own) return context.system(own);
    builtins.prepare(request);
    return load.call(this, request, ...rest);
  };
  hookResolution(context);
  hookFiles(context);
  hookAddons(context);
}
