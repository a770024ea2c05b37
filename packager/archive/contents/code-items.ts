// Makes the entries under code/, js/, maps/ and system/.
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { bakedRoot, FILES } from '../../../runtime/archive/baked-tree';
import { type CodeDescription, encodeCode } from '../../../runtime/archive/code-entry';
import { moduleWrapper, systemWrapper, withImporter } from '../../../runtime/archive/wrappers';
import type { Analysis } from '../../app/analysis';
import { isOwn } from '../../app/disk-tree';
import { REACH, type TracedModule } from '../../app/modules/module-graph';
import { sourceText } from '../../app/modules/read-module';
import { BuildCache } from '../../disk/cache/build-cache';
import { sha256 } from '../../disk/cache/sealed-file';
import type { MadeFile } from '../../disk/disk-file';
import { ownParts, readOwnFile } from '../../disk/own-package';
import { byCodeUnit } from '../../disk/paths';
import { BuildError } from '../../messages/errors';
import { shownPath } from '../../messages/shown-path';
import type { Item } from '../item';
import { type CodeCache, type Compilable, type Compiler, codeCachesOf } from './code-cache';
import type { Layout } from './layout';

/** Less code than this compiles at start in under a millisecond, which isn't worth a process at every build. */
const SMALLEST_CACHED_GROUP = 32 * 1024;

/** A run uses little of a bundle, or of an installed program, so a command does better with the code that it keeps on the disk. */
const LARGEST_CACHED_FOR_COMMAND = 1024 * 1024;

/** The parser and the lexers are large, and only code that the build has not seen needs them. */
const SELDOM_NEEDED = /^(compile|vendor\/(acorn.*|\w+-module-lexer))\.js$/;

export const madeFrom = (bytes: Buffer): MadeFile => ({ digest: sha256(bytes), size: bytes.length, read: () => bytes });

/** The entry is put together only if it is new, or when it is written. */
function codeEntry(
  description: CodeDescription,
  source: Pick<MadeFile, 'digest' | 'read'> | undefined,
  v8: CodeCache | undefined,
  cache: BuildCache,
): MadeFile {
  const read = (): Buffer => encodeCode(description, source?.read(), v8 && cache.read(v8.extent));
  const key = `entry ${sha256(JSON.stringify([description, source?.digest, v8?.digest]))}`;
  const { digest, size } = cache.remember(key, () => ({ ...madeFrom(read()), read: undefined }));
  return { digest, size, read };
}

/** The parts that `wanted` may load, and themselves. */
export function partsNeededBy(wanted: Iterable<string>): string[] {
  const names = new Set(wanted);
  for (const name of names) for (const required of ownParts()[name]?.requires ?? []) names.add(required);
  return [...names].sort();
}

/** These are the same in every project, so they have a cache of their own. */
export async function systemItems(
  names: readonly string[],
  cacheFolder: string,
  compiler: Compiler | undefined,
): Promise<Item[]> {
  const cache = new BuildCache(cacheFolder, JSON.stringify([names, compiler?.node.id, compiler?.nodeOptions]));
  try {
    const parts = names.map((name) => ({
      name,
      digest: ownParts()[name]?.digest as string,
      read: () => readOwnFile(name),
    }));
    const group = parts.map(({ name, digest, read }) => ({
      wrapper: systemWrapper(name),
      digest,
      text: () => String(read()),
    }));
    const caches = compiler ? await codeCachesOf(group, { ...compiler, cache }) : [];
    const items = parts.map((part, at) => {
      const entry = codeEntry({ format: 'commonjs' }, part, caches[at], cache);
      const bytes = entry.read();
      return {
        path: `system/${part.name}`,
        content: { ...entry, read: () => bytes },
        plain: !SELDOM_NEEDED.test(part.name),
      };
    });
    cache.save();
    return items;
  } finally {
    cache.close();
  }
}

/** Modules that a start is likely to load are stored ready for use; the others compressed. */
export const isLoadedEarly = (module: TracedModule | undefined): boolean =>
  (module?.reach ?? REACH.perhaps) >= REACH.sometimes;

const textOf = ({ code, source, importsAt = [] }: TracedModule): string =>
  code ? String(code.read()) : withImporter(sourceText(source), importsAt);

/** V8 checks only the length of the source. The line ends stay, so that stack traces have their line numbers. */
function blankFor(module: TracedModule, bytecode: CodeCache | undefined): { source: MadeFile; exportNames?: string[] } {
  if (!bytecode?.extent[2])
    throw new BuildError(
      `Node could not compile "${shownPath(module.source.file)}" to bytecode.`,
      'Check that this version of Node runs it, or leave out --hide-source.',
    );
  const { parse }: typeof import('cjs-module-lexer') = require('cjs-module-lexer');
  const text = textOf(module);
  return {
    source: madeFrom(Buffer.from(text.replace(/[^\n]/g, ' '))),
    exportNames: module.shape ? undefined : parse(text).exports,
  };
}

function compilable(module: TracedModule, inArchive: string, { node, cache }: Compiler, isHidden: boolean): Compilable {
  const file = path.join(bakedRoot(node.target.platform), inArchive.slice(FILES.length));
  const { format, code, map, source } = module;
  return {
    wrapper: moduleWrapper(
      format,
      format === 'module' ? pathToFileURL(file).href : file,
      map !== undefined && !isHidden,
    ),
    digest: code?.digest ?? cache.digestOf(source),
    text: () => textOf(module),
  };
}

export async function moduleItems(analysis: Analysis, layout: Layout, compiler: Compiler | undefined): Promise<Item[]> {
  const { project, files, untraced, hidden, needsDisk, needsRealPaths } = analysis;
  const { cache } = project;
  const modules = [...analysis.modules.values(), ...untraced]
    .filter(({ source }) => files.has(source.file))
    .map((module) => ({ module, at: layout.place(module.source.file) as string }))
    .sort((one, other) => byCodeUnit(one.at, other.at));

  // An unpacked module's name isn't known yet, and a code cache holds the name. The app's own code is a group apart,
  // so that a change to it leaves the packages' caches valid.
  const isHidden = (module: TracedModule): boolean => hidden.has(module.source.file);
  const largest = project.isInstalledApp
    ? -1
    : project.app.run === 'command'
      ? LARGEST_CACHED_FOR_COMMAND
      : Number.POSITIVE_INFINITY;
  // Below a real root, a module with a code cache has its other name in stack traces.
  const isRenamed = ({ source, facts }: TracedModule): boolean =>
    needsDisk.has(source.file) || (needsRealPaths && facts.findsItselfInStack);
  const cacheable = modules.filter(
    ({ module }) => isHidden(module) || (isLoadedEarly(module) && !isRenamed(module) && module.source.size <= largest),
  );
  const caches = new Map<TracedModule, CodeCache | undefined>();
  const compileGroup = async (ofUser: boolean): Promise<void> => {
    const group = cacheable.filter(({ module }) => isOwn(module.source.file) === ofUser);
    const isSmall = group.reduce((sum, { module }) => sum + module.source.size, 0) < SMALLEST_CACHED_GROUP;
    if (!compiler || (isSmall && !group.some(({ module }) => isHidden(module)))) return;
    const made = await codeCachesOf(
      group.map(({ module, at }) => compilable(module, at, compiler, isHidden(module))),
      compiler,
    );
    for (const [position, { module }] of group.entries()) caches.set(module, made[position]);
  };
  await Promise.all([compileGroup(true), compileGroup(false)]);

  const placed = (table: Map<string, string>): Record<string, string> | undefined => {
    const entries = [...table]
      .filter(([, file]) => files.has(file))
      .map(([specifier, file]) => [specifier, layout.place(file)]);
    return entries.length > 0 ? Object.fromEntries(entries) : undefined;
  };
  return modules.flatMap(({ module, at }) => {
    const { format, shape, importsAt, code, map, plain } = module;
    const description = {
      format,
      shape,
      importsAt,
      required: placed(module.required),
      imported: placed(module.imported),
      mapped: map && true,
    };
    const rest = at.slice(FILES.length);
    if (isHidden(module)) {
      const blank = blankFor(module, caches.get(module));
      const content = codeEntry(
        { ...description, mapped: undefined, hidden: true, exportNames: blank.exportNames },
        blank.source,
        caches.get(module),
        cache,
      );
      return [{ path: `code${rest}`, content }];
    }
    const entry = {
      path: `code${rest}`,
      content: codeEntry(description, code, caches.get(module), cache),
      plain: isLoadedEarly(module),
    };
    return [
      entry,
      ...(map ? [{ path: `maps${rest}`, content: map }] : []),
      ...(plain ? [{ path: `js${rest}`, content: plain }] : []),
    ];
  });
}
