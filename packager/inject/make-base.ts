import fs from 'node:fs';
import path from 'node:path';
import { makeBlob, type SeaBlob } from './blob';
import { makeElfBase } from './elf-base';
import { type Injected, injectPlaceholder } from './postject';
import type { ExecutableRequest } from './request';
import { type Base, type SlotLayout, UnexpectedLayout } from './slot-layout';

/** A base has a slot, or else is an untouched Node with the reason why postject must do each injection. */
export type BaseFacts = { readonly layout: SlotLayout } | { readonly failedAssumption: string };

export async function copyNode({ node }: ExecutableRequest, file: string): Promise<void> {
  await fs.promises.copyFile(node.file, file, fs.constants.COPYFILE_FICLONE);
  await fs.promises.chmod(file, 0o755);
}

function arrange(request: ExecutableRequest, injected: Injected, blob: SeaBlob): Base {
  if (['win32', 'darwin'].includes(request.node.target.platform)) throw new UnexpectedLayout('it is an ELF file');
  return makeElfBase(injected, blob, request.keepSymbols);
}

/** Writes a base to `file`, and uses the rest of that folder as it likes. */
export async function makeBase(request: ExecutableRequest, file: string): Promise<BaseFacts> {
  const { node, reporter } = request;
  await copyNode(request, file);
  const blob = await makeBlob(request, path.dirname(file));
  reporter.progress({ task: `Preparing Node ${node.version} for ${node.target.name} (once)` });
  const injected = await injectPlaceholder(node, file, 0);
  try {
    const { parts, layout } = arrange(request, injected, blob);
    await fs.promises.writeFile(file, parts);
    return { layout };
  } catch (error) {
    if (!(error instanceof UnexpectedLayout)) throw error;
    await copyNode(request, file);
    return { failedAssumption: error.message };
  }
}
