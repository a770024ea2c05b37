import fs from 'node:fs';
import path from 'node:path';
import { FUSE } from '../node/examine';
import { makeBlob, type SeaBlob } from './blob';
import type { Range } from './bytes';
import { makeElfBase } from './elf-base';
import { countExports } from './elf-exports';
import { trimLocales } from './locales';
import { makeMachOBase } from './mach-o-base';
import { makePeBase } from './pe-base';
import { injectPlaceholder } from './postject';
import type { ExecutableRequest } from './request';
import { type Base, type SlotLayout, UnexpectedLayout } from './slot-layout';
import { editWindowsResources } from './windows-resources';

/** A base has a slot, or else is empty and records why postject must do each injection. */
export type BaseFacts = { readonly layout: SlotLayout } | { readonly failedAssumption: string };

/** Writes the Node that postject is to work on. */
export async function copyNode({ node, windows }: ExecutableRequest, file: string): Promise<void> {
  await fs.promises.copyFile(node.file, file, fs.constants.COPYFILE_FICLONE);
  await fs.promises.chmod(file, 0o755);
  if (node.target.platform === 'win32') await editWindowsResources(file, windows);
}

async function arrange(request: ExecutableRequest, file: string, blob: SeaBlob): Promise<Base> {
  const { node, keepSymbols, locales } = request;
  const trim = (image: Buffer): Range | undefined => (locales.length > 0 ? trimLocales(image, locales) : undefined);
  const original = await fs.promises.readFile(node.file);
  // First, so that a misspelt locale doesn't wait for postject.
  const unusedInOriginal = trim(original);
  await copyNode(request, file);
  const injected = await injectPlaceholder(node, file, 0);
  const unused = trim(injected.image);
  if (node.target.platform === 'win32') return makePeBase(injected, blob);
  if (node.target.platform === 'darwin') return makeMachOBase(injected, blob, original);
  if (countExports(injected.image) >= countExports(original)) {
    return makeElfBase(injected.image, original, blob, { keepSymbols, unused });
  }
  original.write(`${FUSE}:1`, original.indexOf(`${FUSE}:0`));
  return makeElfBase(original, original, blob, { keepSymbols, unused: unusedInOriginal });
}

/** Writes a base to `file`, and uses the rest of that folder as it likes. */
export async function makeBase(request: ExecutableRequest, file: string): Promise<BaseFacts> {
  const { node, reporter } = request;
  const blob = await makeBlob(request, path.dirname(file));
  reporter.progress({ task: `Preparing Node ${node.version} for ${node.target.name} (once)` });
  try {
    const { parts, layout } = await arrange(request, file, blob);
    await fs.promises.writeFile(file, parts);
    return { layout };
  } catch (error) {
    if (!(error instanceof UnexpectedLayout)) throw error;
    await fs.promises.writeFile(file, '');
    return { failedAssumption: error.message };
  }
}
