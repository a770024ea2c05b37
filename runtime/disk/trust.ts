import fs = require('node:fs');
import path = require('node:path');

const ROOT_USER = 0;
const STICKY = 0o1000;
const { S_IWGRP, S_IWOTH } = fs.constants;

export const PRIVATE_MODE = 0o700;

/** Undefined on Windows, where the access lists of the user's profile do this job. */
const currentUser = (): number | undefined => process.geteuid?.();

export const isOwned = (stats: fs.Stats): boolean => stats.uid === (currentUser() ?? stats.uid);

/** True if it belongs to this user, and nobody else may write to it. */
export function isOwnedAlone(stats: fs.Stats): boolean {
  return currentUser() === undefined || (isOwned(stats) && (stats.mode & (S_IWGRP | S_IWOTH)) === 0);
}

/** Many systems give each user a group with the same id and no other member, and let it write to all they make. */
function isPersonalGroup(group: number): boolean {
  if (group !== currentUser() || group === ROOT_USER) return false;
  const groups = fs.existsSync('/etc/group') ? fs.readFileSync('/etc/group', 'utf8') : '';
  return new RegExp(`^([^:\\n]+):[^:\\n]*:${group}:\\1?$`, 'm').test(groups);
}

/** Throws if another user could replace what this user keeps in the folder. */
export function checkParent(folder: string): void {
  const stats = fs.lstatSync(folder);
  if (!stats.isDirectory()) throw new Error(`"${folder}" is not a folder`);
  if (currentUser() === undefined || process.env.BAKED_PACK_CACHE_TRUSTED === '1') return;
  if (!isOwned(stats) && stats.uid !== ROOT_USER) throw new Error(`"${folder}" belongs to another user`);
  const isShared = stats.mode & S_IWOTH || (stats.mode & S_IWGRP && !isPersonalGroup(stats.gid));
  if (isShared && !(stats.mode & STICKY)) throw new Error(`other users can write to "${folder}"`);
}

export function checkParents(folder: string): void {
  checkParent(folder);
  if (path.dirname(folder) !== folder) checkParents(path.dirname(folder));
}
