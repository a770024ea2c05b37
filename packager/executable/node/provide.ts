import fs from 'node:fs';
import path from 'node:path';
import { BuildError, isBuildError } from '../../messages/errors';
import { examineInstalledNode } from './examine';
import { type NodeBinary, type Surroundings, toNodeBinary } from './node-binary';
import { provideOfficialNode } from './official';
import { resolveVersion } from './resolve-version';
import { hostTarget, type Target } from './target';
import { endOfLifeWarning } from './version';
import { warnOnce } from './warn-once';

export type { NodeBinary } from './node-binary';

export interface NodeRequest extends Surroundings {
  readonly target?: Target;
  readonly nodeFile?: string;
  /** Exact, a major, or "lts". */
  readonly nodeVersion?: string;
}

/** From the binary's folder: in the official archives, and where packagers put it. */
const LICENSE_PLACES = [
  '../LICENSE',
  'LICENSE',
  '../share/doc/node/LICENSE',
  '../share/doc/nodejs/LICENSE',
  '../share/doc/nodejs/copyright',
];

function readLicense(nodeFile: string): string | undefined {
  return LICENSE_PLACES.map((place) => path.join(path.dirname(nodeFile), place))
    .filter((file) => fs.statSync(file, { throwIfNoEntry: false })?.isFile())
    .map((file) => fs.readFileSync(file, 'utf8'))
    .find((text) => text.includes('Node.js is licensed for use as follows'));
}

async function useNamedNode(nodeFile: string, request: NodeRequest): Promise<NodeBinary> {
  const remedy = 'Give --node FILE the "node" program of a build from nodejs.org, or use --node-version instead.';
  const stats = fs.statSync(nodeFile, { throwIfNoEntry: false });
  if (!stats?.isFile())
    throw new BuildError(`The Node "${nodeFile}" ${stats ? 'is no file' : 'does not exist'}.`, remedy);
  const file = fs.realpathSync(nodeFile);
  const facts = await examineInstalledNode(file, request.cacheFolder);
  if (typeof facts === 'string') throw new BuildError(`The Node "${nodeFile}" can't be a base: ${facts}.`, remedy);
  if (request.target && request.target.name !== facts.target.name) {
    throw new BuildError(
      `The Node "${nodeFile}" is for ${facts.target.name}, but the target is ${request.target.name}.`,
      'Leave out --target, since --node decides it, or leave out --node to use the official build for each target.',
    );
  }
  const wanted = request.nodeVersion?.replace(/^v/, '');
  if (wanted !== undefined && !`${facts.version}.`.startsWith(`${wanted}.`)) {
    throw new BuildError(
      `The Node "${nodeFile}" is version ${facts.version}, but --node-version asks for "${wanted}".`,
      'Give only one of --node and --node-version.',
    );
  }
  if (facts.extraLibraries.length > 0) {
    request.reporter.warn({
      message: `The Node "${nodeFile}" needs ${facts.extraLibraries.join(', ')}, and so will the executable.`,
      remedy: 'Install them where it runs, or use a Node that has them built in.',
    });
  }
  return toNodeBinary(file, facts, () => readLicense(file));
}

/** The running Node if it makes a self-contained executable, or else the official build of its version. */
async function useRunningNode(request: NodeRequest): Promise<NodeBinary> {
  const facts = await examineInstalledNode(process.execPath, request.cacheFolder);
  if (typeof facts !== 'string' && facts.extraLibraries.length === 0) {
    return toNodeBinary(process.execPath, facts, () => readLicense(process.execPath));
  }
  try {
    return await provideOfficialNode(process.versions.node, hostTarget(), request);
  } catch (cause) {
    if (!isBuildError(cause)) throw cause;
    const reason = typeof facts === 'string' ? facts : `it needs ${facts.extraLibraries.join(', ')}`;
    throw new BuildError(
      `The running Node, "${process.execPath}", can't be a base: ${reason}. Could not get Node ${process.versions.node} for ${hostTarget().name} instead. ${cause.message}`,
      cause.remedy.includes('--node FILE') ? cause.remedy : `${cause.remedy} Or name another Node with --node FILE.`,
      { cause },
    );
  }
}

async function chooseNode(request: NodeRequest): Promise<NodeBinary> {
  const { nodeFile, nodeVersion, target = hostTarget() } = request;
  if (nodeFile !== undefined) return useNamedNode(nodeFile, request);
  const version = nodeVersion === undefined ? process.versions.node : await resolveVersion(nodeVersion, request);
  const isRunning = version === process.versions.node && target.name === hostTarget().name;
  return isRunning ? useRunningNode(request) : provideOfficialNode(version, target, request);
}

/** Finds or fetches the Node that an executable is made from. */
export async function provideNode(request: NodeRequest): Promise<NodeBinary> {
  const node = await chooseNode(request);
  // A plain build takes the Node that the user runs everything else with, which needs no reminder at each rebuild.
  const wasChosen = (request.target ?? request.nodeFile ?? request.nodeVersion) !== undefined;
  const warning = wasChosen || node.file !== process.execPath ? endOfLifeWarning(node.version) : undefined;
  if (warning) warnOnce(request.reporter, warning);
  return node;
}

/** One for each target, or else one for this machine. */
export async function provideNodes(
  wanted: { readonly targets: readonly Target[]; readonly node?: string; readonly nodeVersion?: string },
  surroundings: Surroundings,
): Promise<NodeBinary[]> {
  const { targets, node: nodeFile, nodeVersion } = wanted;
  const nodes: NodeBinary[] = [];
  for (const target of targets.length > 0 ? targets : [undefined])
    nodes.push(await provideNode({ ...surroundings, target, nodeFile, nodeVersion }));
  return nodes;
}
