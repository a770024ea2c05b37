// A blob is Node's own header, the boot script, then each asset as a 64-bit length and its bytes, and in newer
// versions more settings. Only Node knows the header, so it makes a blob with a marker as the asset.
import fs from 'node:fs';
import path from 'node:path';
import { ownRoot } from '../../disk/own-package';
import { BuildError, isBuildError } from '../../messages/errors';
import type { NodeBinary, Surroundings } from '../node/node-binary';
import { provideOfficialNode } from '../node/official';
import { hostTarget } from '../node/target';
import { supportsExecArgv } from '../node/version';
import { readUint64 } from './bytes';
import { runNode } from './run-node';

export const ASSET_LENGTH_SIZE = 8;
const MARKER = Buffer.from('The archive goes here. 5d0c1b7e9a3f4c68');

export interface BlobRequest extends Surroundings {
  readonly node: NodeBinary;
  readonly bootScript: string;
  readonly nodeOptions: readonly string[];
}

/** A blob, cut where the archive goes. */
export interface SeaBlob {
  /** Ends with the archive's length, which is 0. */
  readonly head: Buffer;
  readonly tail: Buffer;
}

interface SeaConfig {
  readonly main: string;
  readonly output: string;
  readonly assets: { readonly archive: string };
  readonly execArgv?: readonly string[];
}

export function seaConfig({ node, nodeOptions }: BlobRequest): SeaConfig {
  const template = JSON.parse(fs.readFileSync(path.join(ownRoot, 'sea-config.template.json'), 'utf8'));
  return nodeOptions.length > 0 && supportsExecArgv(node.version) ? { ...template, execArgv: nodeOptions } : template;
}

/** The blob is the same on every system, but must come from the same version. */
async function runSameVersion(request: BlobRequest, args: string[], folder: string): Promise<void> {
  const { node } = request;
  const atHand = [node.runsHere && node.file, node.version === process.versions.node && process.execPath];
  for (const program of atHand.filter((candidate) => candidate !== false)) {
    try {
      return await runNode(program, args, folder);
    } catch {
      // It may be built for another C library or without single executables, or lack the right to be run.
    }
  }
  try {
    const official = await provideOfficialNode(node.version, hostTarget(), request);
    // A restored CI cache may have lost the file's mode.
    await fs.promises.access(official.file, fs.constants.X_OK).catch(() => fs.promises.chmod(official.file, 0o755));
    await runNode(official.file, args, folder);
  } catch (cause) {
    const detail = isBuildError(cause) ? cause.message : `The official one fails: ${(cause as Error).message}.`;
    throw new BuildError(
      `Building for ${node.target.name} also takes a Node ${node.version} that runs on this machine. ${detail}`,
      `Run baked-pack under Node ${node.version}, or make its official build available (see NODEJS_ORG_MIRROR).`,
      { cause },
    );
  }
}

/** Works in `folder`, with relative names, since the blob keeps the boot script's path. */
export async function makeBlob(request: BlobRequest, folder: string): Promise<SeaBlob> {
  const config = seaConfig(request);
  fs.writeFileSync(path.join(folder, 'sea-config.json'), JSON.stringify(config));
  fs.writeFileSync(path.join(folder, config.main), request.bootScript);
  fs.writeFileSync(path.join(folder, config.assets.archive), MARKER);
  await runSameVersion(request, ['--experimental-sea-config', 'sea-config.json'], folder);
  const blob = fs.readFileSync(path.join(folder, config.output));
  const marker = blob.indexOf(MARKER);
  if (marker < ASSET_LENGTH_SIZE || readUint64(blob, marker - ASSET_LENGTH_SIZE) !== MARKER.length) {
    throw new BuildError(
      `Node ${request.node.version} stores assets in a way that this baked-pack doesn't know.`,
      'Update baked-pack, or choose an older Node with --node-version.',
    );
  }
  blob.fill(0, marker - ASSET_LENGTH_SIZE, marker);
  return { head: blob.subarray(0, marker), tail: blob.subarray(marker + MARKER.length) };
}
