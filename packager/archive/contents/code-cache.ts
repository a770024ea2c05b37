// Has the target's Node compile code ahead of time, so that the executable only has to load the result.
import { spawn } from 'node:child_process';
import v8 from 'node:v8';
import { type Wrapper, wrap } from '../../../runtime/archive/wrappers';
import type { BuildCache, Extent } from '../../disk/cache/build-cache';
import { sha256 } from '../../disk/cache/sealed-file';
import type { NodeBinary } from '../../executable/node/node-binary';

export interface Compilable {
  readonly wrapper: Wrapper;
  readonly digest: string;
  text(): string;
}

export interface Compiler {
  readonly node: NodeBinary;
  readonly nodeOptions: readonly string[];
  readonly cache: BuildCache;
}

// Every function is compiled, not only those that run at once. V8 refuses a cache that was made under other flags,
// so the flag is set back before the cache is taken.
const SCRIPT = `
const fs = require('fs'), v8 = require('v8'), vm = require('vm');
const caches = JSON.parse(fs.readFileSync(0, 'utf8')).map(([text, { filename, lineOffset }]) => {
  try {
    v8.setFlagsFromString('--no-lazy');
    const script = new vm.Script(text, { filename, lineOffset });
    v8.setFlagsFromString('--lazy');
    return script.createCachedData();
  } catch {}
});
process.stdout.write(v8.serialize(caches));
`;

/** V8's flags must be those that the executable runs with. Node's own options have no bearing, and may have effects. */
const isForV8 = (option: string): boolean =>
  /^--(no-?)?(max[-_](old|semi)|stack|expose|harmony|jitless|disallow|gc|optimize|lite|js[-_])/.test(option);

function compileInChild(
  units: readonly Compilable[],
  { node, nodeOptions }: Compiler,
): Promise<(Buffer | undefined)[]> {
  const {
    NODE_OPTIONS: _options,
    NODE_EXTRA_CA_CERTS: _certificates,
    NODE_V8_COVERAGE: _coverage,
    ...env
  } = process.env;
  // Without a fixed seed, the bytes differ from run to run.
  const args = ['--random-seed=1', ...nodeOptions.filter(isForV8), '-e', SCRIPT];
  const child = spawn(node.file, args, { env, stdio: ['pipe', 'pipe', 'ignore'], windowsHide: true });
  const chunks: Buffer[] = [];
  child.stdout.on('data', (chunk: Buffer) => chunks.push(chunk));
  child.stdin
    .on('error', () => {})
    .end(JSON.stringify(units.map((unit) => [wrap(unit.text(), unit.wrapper), unit.wrapper])));
  return new Promise((resolve) => {
    // The code runs without a cache too, so a Node that can't run here is no failure.
    child.on('error', () => resolve([]));
    child.on('close', (code) => resolve(code === 0 ? v8.deserialize(Buffer.concat(chunks)) : []));
  });
}

export interface CodeCache {
  readonly digest: string;
  readonly extent: Extent;
}

/** A cache's bytes depend on what the same process compiled before it, so a group is always compiled as a whole. */
export async function codeCachesOf(
  group: readonly Compilable[],
  compiler: Compiler,
): Promise<(CodeCache | undefined)[]> {
  const { node, nodeOptions, cache } = compiler;
  if (group.length === 0) return [];
  const key = `v8 ${sha256(JSON.stringify([node.id, nodeOptions, group.map(({ wrapper, digest }) => [wrapper, digest])]))}`;
  if (!cache.get(key)) {
    const caches = (await compileInChild(group, compiler)).map((bytes) => bytes ?? Buffer.alloc(0));
    if (caches.length === 0) return [];
    cache.set(
      key,
      caches.map(sha256),
      caches.map((bytes) => cache.append(bytes)),
    );
  }
  const { value: digests = [], extents = [] } = cache.get<string[]>(key) ?? {};
  return extents.map((extent, at) => ({ digest: digests[at] as string, extent }));
}
