// The hooks by which Node's own loader finds baked modules. They are the first to be registered, so those of the app
// see baked modules as they would see files. On Node's thread for hooks, a loader of that thread's own is behind them.
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { ArchiveEntry } from '../archive/types';
import { textOf } from '../modules/baked-code';
import type { Context } from '../modules/context';
import { OWN_MODULES } from '../modules/provided';
import { NEEDS_COMPILING } from '../modules/resolver';
import type { Linker } from './linker';
import { isKnownEnding, type Resolved, resolveImport, takesPlainJson } from './resolve-import';
import { standInFor } from './stand-in';

interface HookContext {
  readonly parentURL?: string;
  readonly conditions?: Iterable<string>;
  readonly importAttributes?: { readonly type?: string };
}
type Next = (specifier: string, context: object) => unknown;

/** What the hooks are told by the thread that runs the modules. */
export interface News {
  /** From now on, Node runs every ES module that the linker hasn't. */
  readonly isHandedOver?: boolean;
  readonly linked?: readonly string[];
  readonly mainFile?: string;
  /** A module that has no file, as for `node -e`. */
  readonly text?: [url: string, source: string];
}

const OWN_SCHEME = 'baked-pack:';
/** Marks JSON that TypeScript imports with no attribute. */
const AS_SCRIPT = '?as-script';

const fileOf = (url: string | undefined): string | undefined =>
  url?.startsWith('file:') ? fileURLToPath(url) : undefined;
const isForRequire = ({ conditions = [] }: HookContext): boolean => [...conditions].includes('require');

export class Hooks {
  readonly #linked = new Set<string>();
  readonly #texts = new Map<string, string>();
  #isHandedOver = false;
  #mainFile: string | undefined;

  /** `claim` is called for each ES module that Node is to run. */
  constructor(
    private readonly context: Context,
    private readonly linker: Linker,
    private readonly claim: (url: string) => void,
  ) {}

  hear({ isHandedOver, linked = [], mainFile, text }: News): void {
    this.#isHandedOver ||= isHandedOver === true;
    this.#mainFile ??= mainFile;
    for (const url of linked) this.#linked.add(url);
    if (text) this.#texts.set(...text);
  }

  #answer(resolved: Exclude<Resolved, { kind: 'native' }>, from: string, { importAttributes }: HookContext): object {
    if (resolved.kind === 'provided') return { url: OWN_SCHEME + resolved.url, format: 'module', shortCircuit: true };
    const isPlainJson = resolved.url.endsWith('.json') && !importAttributes?.type && takesPlainJson(this.context, from);
    const format = isPlainJson ? 'module' : this.#formatOf(resolved.file);
    return { url: resolved.url + (isPlainJson ? AS_SCRIPT : ''), format, shortCircuit: true };
  }

  #formatOf(file: string): string | undefined {
    return /\.(json|wasm)$/.exec(file)?.[1] ?? (isKnownEnding(file) ? 'module' : undefined);
  }

  resolve(specifier: string, hookContext: HookContext, next: Next): unknown {
    const { context } = this;
    if (this.#texts.has(specifier) || specifier.startsWith(OWN_SCHEME)) return { url: specifier, shortCircuit: true };
    const from = fileOf(hookContext.parentURL);
    if (isForRequire(hookContext) || (from === undefined && !URL.canParse(specifier)))
      return next(specifier, hookContext);
    const resolved = resolveImport(context, specifier, from ?? process.execPath);
    if (resolved.kind === 'baked' || OWN_MODULES.has(resolved.url))
      return this.#answer(resolved as Resolved & { kind: 'baked' }, from ?? '', hookContext);
    if (resolved.kind !== 'native' || from === undefined) return next(specifier, hookContext);

    const fromPackages = (error: unknown): object => {
      const isMissing = (error as NodeJS.ErrnoException).code === 'ERR_MODULE_NOT_FOUND' && !URL.canParse(resolved.url);
      const place = isMissing ? context.places.placeOfPlugIn(from) : undefined;
      const file = place && context.code.resolve(specifier, place, 'import');
      if (!file) throw error;
      return this.#answer({ kind: 'baked', url: pathToFileURL(file).href, file }, from, hookContext);
    };
    try {
      const parentURL = resolved.from === from ? hookContext.parentURL : pathToFileURL(resolved.from).href;
      const answer = next(specifier, { ...hookContext, parentURL });
      return answer instanceof Promise ? answer.catch(fromPackages) : answer;
    } catch (error) {
      return fromPackages(error);
    }
  }

  /** What the linker would have supplied goes on the first line, so that all lines keep their numbers. */
  #plainSource(entry: ArchiveEntry, file: string): string {
    const source = this.context.code.plainSourceOf(entry);
    const main = file === this.#mainFile && source.includes('import.meta.main') ? 'import.meta.main=true;' : '';
    return main ? main + source.replace(/^#!/, '//') : source;
  }

  #moduleSource(url: string, entry: ArchiveEntry, file: string): string {
    const { context, linker } = this;
    const isForLinker = this.#linked.has(url) || context.code.formatOf(entry) !== 'module';
    // Node's loader can't run bytecode, nor can the linker follow a module of Node's, so the linker runs them all.
    if (context.manifest.hidesSource && !isForLinker && context.code.shapeOf(entry, true))
      return standInFor(context, linker.plan({ kind: 'baked', url, file }).root, true);
    if (isForLinker || !this.#isHandedOver) {
      const graph = linker.plan({ kind: 'baked', url, file }, isForLinker);
      if (isForLinker || linker.takes(graph)) return standInFor(context, graph.root);
    }
    this.claim(url);
    return this.#plainSource(entry, file);
  }

  load(url: string, hookContext: HookContext, next: Next): unknown {
    const { context } = this;
    const asModule = (source: string): object => ({ format: 'module', source, shortCircuit: true });
    const text = this.#texts.get(url);
    if (text !== undefined) return asModule(text);
    if (url.startsWith(OWN_SCHEME))
      return asModule(
        standInFor(context, this.linker.plan({ kind: 'provided', url: url.slice(OWN_SCHEME.length) }).root),
      );
    const file = fileOf(url);
    const entry = file === undefined ? undefined : context.places.find(file);
    if (file === undefined || entry?.kind !== 'file') return next(url, hookContext);
    if (url.endsWith(AS_SCRIPT))
      return asModule(standInFor(context, this.linker.plan({ kind: 'baked', url, file }).root));
    const format = this.#formatOf(file);
    if (isForRequire(hookContext) && (format !== 'module' || context.code.formatOf(entry) !== 'module')) {
      const source = NEEDS_COMPILING.test(file) ? context.code.sourceOf(entry) : textOf(entry);
      return { format: path.extname(file) === '.json' ? 'json' : 'commonjs', source, shortCircuit: true };
    }
    // Given the source, Node's last step reads no file, and only checks the format and the attributes.
    const source = format === 'module' ? this.#moduleSource(url, entry, file) : entry.content();
    return next(url, { ...hookContext, format, source });
  }
}
