import path from 'node:path';
import type { CodeDescription } from '../../../runtime/archive/code-entry';
import { NEEDS_COMPILING } from '../../../runtime/modules/resolver';
import type { BuildCache, Extent } from '../../disk/cache/build-cache';
import { sha256 } from '../../disk/cache/sealed-file';
import { type DiskFile, type MadeFile, readWhole } from '../../disk/disk-file';
import { decodeText } from '../../disk/text-file';
import type { CompileRequest, SyntaxProblem } from './compile-module';
import type { Facts, Load } from './syntax/fact-types';

export interface ReadModule extends Pick<CodeDescription, 'format' | 'shape' | 'importsAt'> {
  readonly facts: Facts;
  /** Undefined if the file runs as it is. */
  readonly code?: MadeFile;
  readonly map?: MadeFile;
  readonly plain?: MadeFile;
}

type Saved = SyntaxProblem | (Omit<ReadModule, 'code' | 'map' | 'plain'> & { digests: string[] });

export const sourceText = (source: DiskFile): string => String(readWhole(source)).replace(/^\uFEFF/, '');

async function compile(source: DiskFile, request: CompileRequest, key: string, cache: BuildCache): Promise<void> {
  const { compileModule }: typeof import('./compile-module') = require('./compile-module');
  const text = NEEDS_COMPILING.test(source.file) ? decodeText(readWhole(source)) : sourceText(source);
  const result = await compileModule(text, request);
  if ('message' in result) return cache.set(key, result);
  const { code, map, plain, ...rest } = result;
  const made = [code, map, plain].flatMap((text) => (text === undefined ? [] : Buffer.from(text)));
  const saved: Saved = { ...rest, digests: made.map(sha256) };
  cache.set(
    key,
    saved,
    made.map((bytes) => cache.append(bytes)),
  );
}

/** Compiles and analyses a module, unless the cache has the result for this content. */
export async function readModule(
  source: DiskFile,
  given: Omit<CompileRequest, 'ending'>,
  cache: BuildCache,
): Promise<ReadModule | SyntaxProblem> {
  const request = { ...given, ending: path.extname(source.file) };
  const asked = JSON.stringify(request);
  const key = `module ${cache.digestOf(source)} ${request.emitted ? sha256(asked) : asked}`;
  if (!cache.get(key)) await compile(source, request, key, cache);
  const { value, extents = [] } = cache.get<Saved>(key) as { value: Saved; extents?: Extent[] };
  if ('message' in value) return value;
  const [code, map, plain] = extents.map((extent, at) => ({
    digest: value.digests[at] as string,
    size: extent[2],
    read: () => cache.read(extent),
  }));
  return { ...value, code, map, plain };
}

/** What a file seems to import, for one that can't be parsed or isn't worth it. */
export function specifiersIn(source: DiskFile, cache: BuildCache): [specifier: string, kind: Load['kind']][] {
  return cache.aboutFile('specifiers', source, () => {
    const { seemingLoads }: typeof import('./syntax/facts') = require('./syntax/facts');
    return seemingLoads(sourceText(source)).map(({ pattern, kind }) => [pattern, kind]);
  });
}
