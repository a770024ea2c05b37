// Puts baked files behind Node's own CommonJS loader. Each stays a Module with its own name and an entry in
// require.cache, so it loads once, and tools that hook `require` see what they see under `node`.
import fs from 'node:fs';
import path from 'node:path';
import { textOf } from './baked-code';
import type { Context } from './context';
import { importerFor } from './importer';
import { type LoadedModule, NodeModule, type ResolveOptions } from './node-module';
import { OWN_MODULES } from './provided';
import { hookResolution } from './resolve-require';
import { NEEDS_COMPILING } from './resolver';

const MAY_IMPORT_ANYHOW = /import\s*[(.{*"']|from\s*["'][^"'\n]+["']\s*(;|$|with)/m;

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

/** Node's loader does the imports of code on the real disk. Much code has the word only in its comments. */
function prepareForDiskCode(context: Context, source: string, filename: string, format: unknown): void {
  const found = format === 'module' ? 'module' : context.system('compile.js').lexScript(source);
  if (found === 'module') context.esm().prepareForDiskCode([filename], filename);
  else if (found?.length !== 0) context.esm().prepareForDiskCode();
}

function hookFiles(context: Context): void {
  const { places, code } = context;
  const { '.js': loadScript, '.json': loadJson } = NodeModule._extensions;
  const usualWrapper = NodeModule.wrap('');

  /** Code may have changed what Node puts around a module, to reach its variables. */
  function inAppsWrapper(source: string): string {
    if (NodeModule.wrap('') === usualWrapper) return source;
    const wrapped = NodeModule.wrap(source).replace(/;\s*$/, '');
    return `return (${wrapped}).call(this, exports, require, module, __filename, __dirname);`;
  }

  const readPatched = (filename: string): string | undefined =>
    context.isReadingPatched() ? fs.readFileSync(filename, 'utf8').replace(/^\uFEFF/, '') : undefined;

  NodeModule._extensions['.js'] = function (module, filename): void {
    const entry = places.find(filename);
    if (!entry || context.hasRequireHooks) loadScript?.call(this, module, filename);
    else if (code.formatOf(entry) === 'module') module.exports = context.esm().require(filename);
    // A hook that compiles TypeScript would get what the build has already made of it.
    else if (NEEDS_COMPILING.test(filename)) NodeModule.prototype._compile.call(module, code.sourceOf(entry), filename);
    else module._compile(readPatched(filename) ?? code.sourceOf(entry), filename);
  };

  NodeModule._extensions['.json'] = function (module, filename): void {
    const entry = places.find(filename);
    if (entry && !context.hasRequireHooks) module.exports = parseJson(readPatched(filename) ?? textOf(entry), filename);
    else loadJson?.call(this, module, filename);
  };

  NodeModule.prototype._compile = function (this: LoadedModule, source, filename, ...rest): unknown {
    const entry = typeof filename === 'string' ? places.find(filename) : undefined;
    if (entry?.kind !== 'file' || rest[0] === 'module') {
      if (!entry && MAY_IMPORT_ANYHOW.test(source)) prepareForDiskCode(context, source, filename, rest[0]);
      return context.compileByNode.call(this, source, filename, ...rest);
    }
    const run = code.compile(entry, filename, inAppsWrapper(source));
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
    places.showRoot('addon');
    open.call(process, module, entry ? path.toNamespacedPath(places.onDisk(entry)) : filename, ...flags);
  };
}

export function hookCommonJs(context: Context, builtins: { prepare(id: string): void }): void {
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
