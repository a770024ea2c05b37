// Keeps the cache of contents bounded.
import fs from 'node:fs';
import path from 'node:path';
import { isRunning } from '../drafts';
import { PACK_ENDING } from './packs';

export const CONTENTS_FOLDER = 'contents';
export const RECORD_NAME = 'record.json';

const MAX_BYTES = 2 * 2 ** 30;
const MAX_PROJECTS = 200;

/** Another build may delete the same files or hold them open, and neither is a reason for this one to fail. */
function tolerantly<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

const namesIn = (folder: string): string[] => tolerantly(() => fs.readdirSync(folder)) ?? [];

/** Deletes packs that are not `wanted`, unless a running build may still be writing them. */
export function removeStrayPacks(folder: string, wanted: Set<string>, finished: Set<string>): void {
  for (const name of namesIn(folder)) {
    if (!name.endsWith(PACK_ENDING) || wanted.has(name)) continue;
    if (finished.has(name) || !isRunning(Number.parseInt(name, 10)))
      tolerantly(() => fs.rmSync(path.join(folder, name)));
  }
}

export function sizeOfTree(file: string): number {
  const stats = tolerantly(() => fs.lstatSync(file));
  if (!stats?.isDirectory()) return stats?.size ?? 0;
  return namesIn(file).reduce((sum, name) => sum + sizeOfTree(path.join(file, name)), 0);
}

/** Marks a project as used. If it `hasGrown`, the least recently used others make room. */
export function trimProjects(current: string, hasGrown: boolean, maxBytes = MAX_BYTES): void {
  tolerantly(() => fs.utimesSync(current, new Date(), new Date()));
  if (!hasGrown) return;
  const others = namesIn(path.dirname(current))
    .map((name) => path.join(path.dirname(current), name))
    .filter((folder) => folder !== current)
    .map((folder) => ({ folder, usedAt: tolerantly(() => fs.statSync(folder).mtimeMs) ?? 0 }))
    .sort((one, other) => other.usedAt - one.usedAt);
  let total = sizeOfTree(current);
  others.forEach(({ folder }, position) => {
    total += sizeOfTree(folder);
    if (total > maxBytes || position + 1 >= MAX_PROJECTS) tolerantly(() => fs.rmSync(folder, { recursive: true }));
  });
}
