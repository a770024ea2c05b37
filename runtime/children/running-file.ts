// The executable may be replaced or deleted while it runs. Its children must still be the version that runs.
import fs from 'node:fs';

/** Linux keeps the running file within reach, whatever has become of its name. */
const OWN_FILE = '/proc/self/exe';
const { statSync } = fs;

function identityOf(file: string): string | undefined {
  try {
    const { dev, ino } = statSync(file, { bigint: true });
    return `${dev}:${ino}`;
  } catch {
    return undefined;
  }
}

const reachable = process.platform === 'linux' ? identityOf(OWN_FILE) : undefined;
const atStart = identityOf(process.execPath);

/** The file to start for a child. Throws if the running version is gone. */
export function runningFile(): string {
  const now = identityOf(process.execPath);
  // Under an emulator, that file may be the emulator's.
  if (now === reachable || (now === atStart && now !== undefined && (!reachable || isEmulated())))
    return process.execPath;
  if (reachable) return OWN_FILE;
  const message = `"${process.execPath}" was replaced or deleted while it ran, so it can't start a child of its own version. Restart it.`;
  throw Object.assign(new Error(message), { code: 'ERR_BAKED_PACK_REPLACED' });
}

function isEmulated(): boolean {
  return !fs.readlinkSync(OWN_FILE).startsWith(process.execPath);
}
