// Has Node copied to the output's draft while the other steps run.
import type { BuildCache } from '../disk/cache/build-cache';
import { readOwnFile } from '../disk/own-package';
import { openExecutable, type Slot, type WindowsDetails } from './formats';
import { checkNodeOptions } from './node/check-options';
import type { NodeBinary, Surroundings } from './node/node-binary';

/** The settings that change the part of an executable that is Node. */
interface NodeSettings {
  readonly nodeOption: readonly string[];
  readonly keepSymbols: boolean;
  readonly locales: readonly string[];
  readonly hideConsole: boolean;
  readonly windows: WindowsDetails;
}

export interface BegunExecutable {
  readonly slot: Promise<Slot>;
  /** Waits for the copy, so that nothing of it appears later, and deletes it. */
  abort(): Promise<void>;
}

export async function beginExecutable(
  node: NodeBinary,
  file: string,
  { nodeOption: nodeOptions, keepSymbols, locales, hideConsole, windows }: NodeSettings,
  cache: BuildCache,
  surroundings: Surroundings,
): Promise<BegunExecutable> {
  checkNodeOptions(nodeOptions, node, cache);
  const slot = openExecutable({
    ...surroundings,
    node,
    file,
    bootScript: String(readOwnFile('boot.js')),
    nodeOptions,
    keepSymbols,
    locales,
    windows: { ...windows, hideConsole },
  });
  const settled = slot.catch(() => undefined);
  // The copy starts on the next turn of the event loop, which the steps after this one would hold up.
  await new Promise((resolve) => setImmediate(resolve));
  return { slot, abort: async () => (await settled)?.abort() };
}
