import fs from 'node:fs';
import path from 'node:path';
import { BuildError } from '../../messages/errors';
import { FUSE } from '../node/examine';
import type { NodeBinary } from '../node/node-binary';
import { runNode } from './run-node';

export const RESOURCE_NAME = 'NODE_SEA_BLOB';
export const MACH_SEGMENT_NAME = 'NODE_SEA';

const PLACEHOLDER_START = Buffer.from('The blob goes here. 8e41f6a2c07d4b93');

// A process of its own keeps postject's warnings off the terminal, and gives its gigabyte of memory back.
const SCRIPT = `
const [library, file, name, blobFile, options] = process.argv.slice(1);
require(library).inject(file, name, require('node:fs').readFileSync(blobFile), JSON.parse(options)).catch((error) => {
  console.error('\\n' + (error?.message ?? error));
  process.exit(1);
});`;

export interface Injected {
  readonly image: Buffer;
  /** Where the room for the blob starts, and its size. */
  readonly blobOffset: number;
  readonly blobSize: number;
}

/** Runs take turns, so that a build for six targets needs no more memory than a build for one. */
let lastRun: Promise<unknown> = Promise.resolve();

/**
 * Has postject make room for a blob of `size` bytes in the copy of `node` at `file`. It is given a placeholder,
 * since it refuses a blob that holds the fuse's text, as an app may.
 */
export async function injectPlaceholder(node: NodeBinary, file: string, size: number): Promise<Injected> {
  const placeholder = Buffer.alloc(Math.max(size, PLACEHOLDER_START.length));
  PLACEHOLDER_START.copy(placeholder);
  const blobFile = `${file}.placeholder`;
  await fs.promises.writeFile(blobFile, placeholder);
  const options = JSON.stringify({ sentinelFuse: FUSE, machoSegmentName: MACH_SEGMENT_NAME });
  const args = [
    '-e',
    SCRIPT,
    require.resolve('postject'),
    path.basename(file),
    RESOURCE_NAME,
    path.basename(blobFile),
    options,
  ];
  const run = lastRun.then(() => runNode(process.execPath, args, path.dirname(file)));
  lastRun = run.catch(() => undefined);
  try {
    await run;
    const image = await fs.promises.readFile(file);
    const blobOffset = image.indexOf(PLACEHOLDER_START);
    if (blobOffset < 0) throw new Error('the blob is not in its output');
    return { image, blobOffset, blobSize: placeholder.length };
  } catch (cause) {
    throw new BuildError(
      `postject could not inject into "${node.file}": ${(cause as Error).message}.`,
      'Check that the file is whole and that 2 GB of memory are free, or name another Node with --node FILE.',
      { cause },
    );
  }
}
