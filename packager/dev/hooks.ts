// Makes plain Node load an app as a build does: `baked-pack/...` is this copy, and TypeScript runs. Node loads this
// file twice: before the app, and on its own thread for the hooks of ES modules.
import fs from 'node:fs';
import Module, { type LoadHook, type ResolveHook } from 'node:module';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Loader } from 'esbuild';
import { NodeModule } from '../../runtime/modules/node-module';
import { OWN_MODULES } from '../../runtime/modules/provided';
import { conditionsFor, isPath, NEEDS_COMPILING, Resolver, SOURCE_EXTENSIONS } from '../../runtime/modules/resolver';
import { DiskTree } from '../app/disk-tree';
import { findTsc, runTsc, type TscResult } from '../app/modules/tsc';
import { tsConfigFinder } from '../app/modules/tsconfig';
import { ownRoot } from '../disk/own-package';
import { decodeText } from '../disk/text-file';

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

const tscRuns = new Map<string, TscResult>();

/** As in a build, decorators' metadata takes the project's own tsc. */
function compileWithTsc(file: string): string | undefined {
  const config = tsConfigOf(path.dirname(file));
  const tsc = config?.compilerOptions.emitDecoratorMetadata ? findTsc(config.file, tree) : undefined;
  if (!config || !tsc) return undefined;
  if (!tscRuns.has(config.file)) tscRuns.set(config.file, runTsc(tsc, config.file));
  const emitted = tscRuns.get(config.file)?.outputs.get(file);
  const map = emitted && JSON.stringify({ ...JSON.parse(emitted.map), sources: [path.basename(file)] });
  return (
    map && `${emitted.code}\n//# sourceMappingURL=data:application/json;base64,${Buffer.from(map).toString('base64')}`
  );
}

function compile(file: string, format: 'cjs' | 'esm'): string {
  const esbuild: typeof import('esbuild') = require('esbuild');
  return esbuild.transformSync(compileWithTsc(file) ?? decodeText(fs.readFileSync(file)), {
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
function asCommonJs(file: string): string | undefined {
  const isInModulePackage = resolver.scopeOf(path.dirname(file))?.json.type === 'module';
  if (file.endsWith('.mts') || (!file.endsWith('.cts') && isInModulePackage)) return undefined;
  try {
    return compile(file, 'cjs');
  } catch {
    return undefined;
  }
}

/** Node can't see the exports in TypeScript, so they are taken from the list that esbuild ends its output with. */
function reexport(file: string, compiled: string): string {
  const names = /^0 && \(module\.exports = \{([^}]*)/m.exec(compiled)?.[1]?.match(/(?<=^ {2})[\w$]+/gm) ?? [];
  return [
    `import { createRequire as $require } from 'node:module';`,
    `const $all = $require(import.meta.url)(${JSON.stringify(file)});`,
    'export default $all?.__esModule ? $all.default : $all;',
    `export const { ${names} } = $all;`,
  ].join('\n');
}

let mainUrl: string | undefined;

export const resolve: ResolveHook = async (specifier, context, next) => {
  const importer = context.parentURL?.startsWith('file:') ? fileURLToPath(context.parentURL) : undefined;
  const file = redirect(specifier, importer, 'import');
  const resolved = await next(file ? pathToFileURL(file).href : specifier, context);
  if (!context.parentURL) mainUrl = resolved.url;
  return resolved;
};

export const load: LoadHook = (url, context, next) => {
  const file = url.startsWith('file:') ? fileURLToPath(url) : '';
  if (!NEEDS_COMPILING.test(file)) return next(url, context);
  const commonJs = asCommonJs(file);
  if (commonJs !== undefined && url === mainUrl) return { format: 'commonjs', shortCircuit: true };
  return {
    format: 'module',
    source: commonJs === undefined ? compile(file, 'esm') : reexport(file, commonJs),
    shortCircuit: true,
  };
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
  // Node 26 warns of `register`, but Node 20 has nothing else.
  const { noDeprecation } = process;
  process.noDeprecation = true;
  Module.register(pathToFileURL(__filename));
  process.noDeprecation = noDeprecation;
  delete process.env[REGISTERED];
}
