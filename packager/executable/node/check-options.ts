import type { BuildCache } from '../../disk/cache/build-cache';
import { BuildError } from '../../messages/errors';
import type { NodeBinary } from './node-binary';

/** A misspelt option would stop the executable at every start, so the target's Node is asked now, if it runs here. */
export function checkNodeOptions(options: readonly string[], node: NodeBinary, cache: BuildCache): void {
  const key = `options ${node.id} ${JSON.stringify(options)}`;
  if (options.length === 0 || !node.runsHere || cache.get(key)) return;
  const { spawnSync }: typeof import('node:child_process') = require('node:child_process');
  // With this last option, Node reads the others and then only prints a text.
  const { status, stderr } = spawnSync(node.file, [...options, '--v8-options'], {
    encoding: 'utf8',
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const complaint = /(bad option|illegal value|unrecognized flag|requires an argument|invalid value).*/i.exec(
    stderr ?? '',
  )?.[0];
  if (status !== null && complaint) {
    throw new BuildError(
      `Node ${node.version} refuses the options to bake in: ${complaint}.`,
      'Check --node-option against "node --help".',
    );
  }
  cache.set(key, true);
}
