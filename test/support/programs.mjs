// Finds the outside programs that some tests need.
import fs from 'node:fs';
import path from 'node:path';

export const root = path.join(import.meta.dirname, '../..');

export const isWindows = process.platform === 'win32';
/** What a build adds to an executable's name on this system. */
export const EXE = isWindows ? '.exe' : '';

/** The status and the signal of a server that `kill()` has stopped. Windows has no signal that a program could answer. */
export const STOPPED = isWindows ? [null, 'SIGTERM'] : [0, null];

/** Text with this system's paths, as POSIX writes them. */
export const withSlashes = (text) => text.replaceAll(path.sep, '/');

/** Options for a test of signals, file modes, users, shell scripts or Unix sockets. */
export const onPosix = { skip: isWindows && 'needs a POSIX system' };
/** Options for a test of ELF files, /proc or namespaces. */
export const onLinux = { skip: process.platform !== 'linux' && 'needs Linux' };

function searchPath() {
  const conda = path.join(root, '.fixtures/conda');
  const condaFolders = fs.existsSync(conda) ? fs.readdirSync(conda).map((name) => path.join(conda, name, 'bin')) : [];
  return [...process.env.PATH.split(path.delimiter), '/usr/sbin', '/sbin', ...condaFolders];
}

/** Finds none on Windows, where the programs of these names take other arguments or paths. */
export function findProgram(...names) {
  if (isWindows) return undefined;
  const files = names.flatMap((name) => searchPath().map((folder) => path.resolve(folder, name)));
  return files.find((file) => fs.existsSync(file));
}

/** The `skip` option of a test that can't run here. In CI it is false, so that the test runs and fails. */
export function skipUnless(available, reason) {
  return available || process.env.CI === 'true' ? false : reason;
}

/** Options for a test that `npm test` leaves to `npm test -- --all`, such as one that installs a framework. */
export const slow = { skip: process.env.TEST_SKIP_SLOW === 'true' && 'runs with npm test -- --all' };

/** Options for a test that needs these programs: test('...', needs('redis-server'), ...). Wine, qemu and sshd are slow. */
export function needs(...names) {
  if (slow.skip && names.some((name) => /^(wine|qemu|sshd)/.test(name))) return slow;
  const missing = names.filter((name) => !findProgram(name));
  return { skip: skipUnless(missing.length === 0, `needs ${missing.join(', ')}`) };
}
