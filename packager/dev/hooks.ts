// Makes plain Node load an app as a build does: `baked-pack/...` is this copy, and TypeScript runs. Node loads this
// file twice: before the app, and on its own thread for the hooks of ES modules.
import fs from 'node:fs';
import Module, { type LoadHook, type ResolveHook } from 'node:module';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Loader } from 'esbuild';
import { OWN_MODULES } from '../../runtime/boot/system';
import { NodeModule } from '../../runtime/modules/node-module';
import { conditionsFor, isPath, NEEDS_COMPILING, Resolver, SOURCE_EXTENSIONS } from '../../runtime/modules/resolver';
import { DiskTree } from '../analysis/disk-tree';
import { tsConfigFinder } from '../analysis/tsconfig';
import { ownRoot } from '../own-package';

const tree = new DiskTree();
const resolver = new Resolver(tree);
const tsConfigOf = tsConfigFinder(tree);
const REGISTERED = 'BAKED_PACK_DEV_HOOKS';

function redirect(
  specifier: string,
  importer: string | null | undefined,
  kind: 'require' | 'import',
): string | undefined {
  const part = OWN_MODULES.get(specifier);
  if (part) return path.join(ownRoot, 'dist', part);
  if (!importer || !NEEDS_COMPILING.test(importer) || Module.isBuiltin(specifier)) return undefined;
  const request = {
    from: path.dirname(importer),
    conditions: conditionsFor(kind, false),
    extensions: SOURCE_EXTENSIONS,
  };
  const candidates = isPath(specifier) ? [specifier] : (tsConfigOf(request.from)?.candidates(specifier) ?? []);
  return candidates.map((candidate) => resolver.resolve(candidate, request)).find(Boolean);
}

function compile(file: string, format: 'cjs' | 'esm'): string {
  const esbuild: typeof import('esbuild') = require('esbuild');
  return esbuild.transformSync(fs.readFileSync(file, 'utf8'), {
    loader: path.extname(file).slice(1).replace(/^[cm]/, '') as Loader,
    sourcefile: file,
    format,
    platform: 'node',
    target: `node${process.versions.node}`,
    keepNames: true,
    sourcemap: 'inline',
    logOverride: { 'empty-import-meta': 'error' },
    tsconfigRaw: { compilerOptions: tsConfigOf(path.dirname(file))?.compilerOptions },
  }).code;
}

/** As in a build, TypeScript in a CommonJS package is CommonJS unless it uses what only an ES module has. */
function isCommonJs(file: string): boolean {
  if (file.endsWith('.mts') || (!file.endsWith('.cts') && resolver.scopeOf(path.dirname(file))?.json.type === 'module'))
    return false;
  try {
    return compile(file, 'cjs') !== undefined;
  } catch {
    return false;
  }
}

export const resolve: ResolveHook = (specifier, context, next) => {
  const importer = context.parentURL?.startsWith('file:') ? fileURLToPath(context.parentURL) : undefined;
  const file = redirect(specifier, importer, 'import');
  return next(file ? pathToFileURL(file).href : specifier, context);
};

export const load: LoadHook = (url, context, next) => {
  const file = url.startsWith('file:') ? fileURLToPath(url) : '';
  if (!NEEDS_COMPILING.test(file)) return next(url, context);
  return isCommonJs(file)
    ? { format: 'commonjs', shortCircuit: true }
    : { format: 'module', source: compile(file, 'esm'), shortCircuit: true };
};

function hookRequire(): void {
  const resolveFilename = NodeModule._resolveFilename;
  NodeModule._resolveFilename = function (request, parent, ...rest): string {
    return resolveFilename.call(this, redirect(request, parent?.filename, 'require') ?? request, parent, ...rest);
  };
  for (const ending of ['.ts', '.cts', '.mts', '.tsx', '.jsx']) {
    NodeModule._extensions[ending] = (module, file): void => void module._compile(compile(file, 'cjs'), file);
  }
}

if (process.env[REGISTERED] === undefined) {
  hookRequire();
  process.env[REGISTERED] = '';
  Module.register(pathToFileURL(__filename));
  delete process.env[REGISTERED];
}
