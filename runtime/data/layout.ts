// The data folder, format 1. What the app wrote lies at its path below the app's root. Ours is only this:
//   .baked-pack-data/version         "1"
//   .baked-pack-data/removed         a journal of the baked entries that the app removed, each as "DIGEST PATH"
//   .baked-pack-data/made            a journal of the folders that were made in a working directory for baked ones
//   .baked-pack-data/copies          JSON: the path and digest of each copy that was made for addons and programs
//   .baked-pack-data/releases/KEY/   what was written inside one version of a folder of build output
//   .baked-pack-data/draft-PID-N     a copy that is being written
// A copy of a baked file is dated in the 1970s, by its path and digest. Any write changes the date, so one stat tells
// a copy from the app's own file, and reading it proves that it may be replaced.

export const OWN_FOLDER = '.baked-pack-data';
/** The start of a path, from the data folder, that belongs to one release. */
export const IN_RELEASE = /^\.baked-pack-data\/releases\/[^/]+\//;
export const DATA_VERSION = '1';
export const DATA_VARIABLE = 'BAKED_PACK_DATA';

const FIRST_COPY_TIME = Date.UTC(1971, 0, 1);
/** Some file systems count in twos of seconds. This many steps end in 1979. */
const STEP_MS = 2000;
const STEPS = 2 ** 27;

export const isCopyTime = (time: number): boolean =>
  time >= FIRST_COPY_TIME && time < FIRST_COPY_TIME + STEPS * STEP_MS;

export function copyTimeOf(relative: string, digest: string): number {
  let step = 0;
  for (const unit of Buffer.from(digest + relative)) step = (step * 31 + unit) % STEPS;
  return FIRST_COPY_TIME + step * STEP_MS;
}
