// Parses one module, for both its facts and its compiled form. This is loaded only when the cache lacks a module.
import { SourceMap, type SourceMapping } from 'node:module';
import type { Loader, Message, TransformOptions } from 'esbuild';
import type { CodeDescription, ModuleFormat } from '../../../runtime/archive/code-entry';
import { MAY_BE_MODULE, MAY_IMPORT } from '../../../runtime/archive/wrappers';
import { compileFile, compileTree, lexScript } from '../../../runtime/compile';
import { parse, type SyntaxTree } from '../../../runtime/compile/syntax-tree';
import { NEEDS_COMPILING } from '../../../runtime/modules/resolver';
import { BuildError } from '../../messages/errors';
import { type Facts, NO_FACTS } from './syntax/fact-types';
import { factsOf, type LineMapper, skimmedFacts } from './syntax/facts';
import type { Emitted } from './tsc';

export interface CompileRequest {
  /** The ending of the file's name. */
  readonly ending: string;
  /** What its ending or its package.json says, if either does. */
  readonly format: ModuleFormat | undefined;
  readonly isOwn: boolean;
  /** True if it is not to be analysed. */
  readonly isSkimmed?: boolean;
  /** With `isSkimmed`: true if what it seems to load is to be followed. */
  readonly isTraced?: boolean;
  readonly compilerOptions?: object;
  /** What tsc made of it, which is then taken in place of esbuild's work. */
  readonly emitted?: Emitted;
}

export interface SyntaxProblem {
  readonly message: string;
  readonly line: number;
}

export interface CompiledModule extends Pick<CodeDescription, 'format' | 'shape' | 'importsAt'> {
  readonly facts: Facts;
  readonly code?: string;
  readonly map?: string;
  /** For TypeScript that stays an ES module: its JavaScript, for Node's own loader. */
  readonly plain?: string;
}

function transform(
  source: string,
  { ending, compilerOptions }: CompileRequest,
  format?: 'cjs',
): Promise<{ code: string; map: string }> {
  const esbuild: typeof import('esbuild') = require('esbuild');
  const options: TransformOptions = {
    loader: ending.slice(1).replace(/^[cm]/, '') as Loader,
    sourcefile: `source${ending}`,
    format,
    platform: 'node',
    target: 'node20.12',
    supported: { 'dynamic-import': true, 'import-attributes': true },
    keepNames: true,
    sourcemap: 'external',
    sourcesContent: false,
    logLevel: 'silent',
    tsconfigRaw: { compilerOptions },
  };
  return (async () => esbuild.transform(source, options))().catch((cause: Error) => {
    if ('errors' in cause) throw cause;
    throw new BuildError(
      `esbuild, which compiles TypeScript, does not run here: ${cause.message.split('\n')[0]}`,
      'Install baked-pack again on this machine, with its optional dependencies. Or compile the app first, and build the result.',
      { cause },
    );
  });
}

function mapperOf(json: string): LineMapper {
  const map = new SourceMap(JSON.parse(json));
  return (line, column) => (map.findEntry(line, column) as Partial<SourceMapping>).originalLine ?? line;
}

const needsModuleSyntax = ({ nodes }: SyntaxTree): boolean =>
  nodes.some((node) => node.type === 'MetaProperty' && node.meta.name === 'import');

/** TypeScript in a CommonJS package becomes CommonJS, as with tsc, unless it uses what only an ES module has. */
async function compileSource(source: string, request: CompileRequest): Promise<CompiledModule> {
  const { code, map } = request.emitted ?? (await transform(source, request));
  const isModule = request.format === 'module';
  const tree = parse(code, isModule && !request.emitted ? 'module' : undefined);
  const facts = factsOf(tree, request.isOwn, mapperOf(map));
  const mayConvert = !isModule && !request.emitted && tree.format === 'module' && !needsModuleSyntax(tree);
  const converted = mayConvert ? await transform(source, request, 'cjs').catch(() => undefined) : undefined;
  if (!converted) {
    const compiled = compileTree(tree, !isModule);
    return { ...compiled, facts, map, code: compiled.code ?? code, plain: compiled.shape && code };
  }
  const loads = facts.loads.map((load) => (load.isLazy ? load : { ...load, kind: 'require' as const }));
  const compiled = compileTree(parse(converted.code, 'commonjs'));
  return { format: 'commonjs', facts: { ...facts, loads }, map: converted.map, code: compiled.code ?? converted.code };
}

function problemOf(error: unknown): SyntaxProblem {
  const [message] = (error as { errors?: Message[] }).errors ?? [];
  if (message) return { message: message.text, line: message.location?.line ?? 1 };
  if (!(error instanceof SyntaxError || error instanceof RangeError)) throw error;
  return {
    message: error.message.replace(/ \(\d+:\d+\)$/, ''),
    line: (error as { loc?: { line: number } }).loc?.line ?? 1,
  };
}

/** Parses only an ES module that is known to be one. Most others are for bundlers, and never run. */
function skim(source: string, format: ModuleFormat | undefined): Omit<CompiledModule, 'facts'> {
  const lexed =
    format === 'module'
      ? undefined
      : MAY_IMPORT.test(source) || (!format && MAY_BE_MODULE.test(source))
        ? lexScript(source)
        : [];
  if (Array.isArray(lexed)) return { format: 'commonjs', importsAt: lexed.length > 0 ? lexed : undefined };
  if (lexed === 'module') return { format: format ?? 'module' };
  return compileFile(source, format);
}

export async function compileModule(source: string, request: CompileRequest): Promise<CompiledModule | SyntaxProblem> {
  try {
    if (NEEDS_COMPILING.test(request.ending)) return await compileSource(source, request);
    if (request.isSkimmed)
      return { ...skim(source, request.format), facts: request.isTraced ? skimmedFacts(source) : NO_FACTS };
    const tree = parse(source, request.format);
    return { ...compileTree(tree), facts: factsOf(tree, request.isOwn) };
  } catch (error) {
    return problemOf(error);
  }
}
