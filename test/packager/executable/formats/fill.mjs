// Fills slots with plain bytes, for a boot script that reports what it finds.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { seal } from '#packager/disk/cache/sealed-file';
import { openExecutable } from '#packager/executable/formats/index';
import { provideNode } from '#packager/executable/node/provide';
import { makeFolder } from '../../../support/folders.mjs';
import { sha256 } from '../node/mirror.mjs';

const bootScript = `
const archive = new Uint8Array(require('node:sea').getRawAsset('archive'));
if (process.argv[2]) process.dlopen({ exports: {} }, process.argv[2]);
const digest = require('node:crypto').createHash('sha256').update(archive.subarray(-1e7)).digest('hex');
console.log(JSON.stringify({ size: archive.length, digest, options: process.execArgv }));`;

export async function openSlot(nodeFile, around, options) {
  const node = await provideNode({ ...around, nodeFile });
  const file = path.join(makeFolder(), 'program');
  const defaults = { bootScript, nodeOptions: [], keepSymbols: false, locales: [], windows: {} };
  return { file, slot: await openExecutable({ ...around, ...defaults, node, file, ...options }) };
}

/** Returns the path of an executable that holds `archive`. */
export async function fill(nodeFile, archive, around, options) {
  const { file, slot } = await openSlot(nodeFile, around, options);
  fs.writeSync(slot.fd, archive, 0, archive.length, slot.offset);
  await slot.finish(archive.length);
  return file;
}

export function report(file, ...args) {
  const { stdout, stderr, signal } = spawnSync(file, args, { encoding: 'utf8' });
  return stdout ? JSON.parse(stdout) : { stderr, signal };
}

export const reportOf = (archive, options = []) => ({ size: archive.length, digest: sha256(archive), options });

export function basesIn({ cacheFolder }) {
  const folder = path.join(cacheFolder, 'bases');
  return fs
    .readdirSync(folder)
    .filter((name) => !name.endsWith('.json'))
    .map((name) => path.join(folder, name));
}

/** Records of each cached base that no slot could be made in it, as happens with no official Node. */
export async function takeSlotsAway(around) {
  for (const base of basesIn(around)) await seal(base, base, { failedAssumption: 'it has a slot' });
}
