// Checks that an app does the same packed as under `node`. TEST_NODE names another Node binary for both sides.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { cli, run } from './executables.mjs';
import { makeFolder } from './folders.mjs';
import { EXE } from './programs.mjs';

export const node = process.env.TEST_NODE ?? process.execPath;
export const nodeFlags = process.env.TEST_NODE ? ['--node', node] : [];

/** Builds in `folder`, and returns the executable with what --json says of it. */
export function buildIn(folder, args = ['.'], options = {}) {
  const executable = path.join(makeFolder(), `packed${EXE}`);
  const result = cli(['build', ...args, ...nodeFlags, '--json', '--out', executable], { cwd: folder, ...options });
  assert.equal(result.status, 0, result.stderr);
  const { executables, warnings } = JSON.parse(result.stdout);
  return { executable, ...executables[0], warnings: warnings.filter(({ message }) => !/end of life/.test(message)) };
}

/** Builds from files that are deleted afterwards. */
export function buildFiles(files, args, options) {
  const folder = makeFolder(files);
  const built = buildIn(folder, args, options);
  fs.rmSync(folder, { recursive: true });
  return built;
}

/** Returns what both printed, with the build's report. */
export function assertAsUnderNode(files, { main = 'index.js', flags = [], args = [], status = 0, ...options } = {}) {
  const folder = typeof files === 'string' ? files : makeFolder(files);
  const expected = run(node, [path.join(folder, main), ...args], options);
  assert.equal(expected.status, status, expected.stderr);
  assert.notEqual(expected.stdout, '', 'the app prints nothing to compare');
  const built = buildIn(folder, [main, ...flags]);
  fs.rmSync(folder, { recursive: true });
  const actual = run(built.executable, args, options);
  assert.equal(actual.stdout, expected.stdout, actual.stderr);
  assert.equal(actual.status, status, actual.stderr);
  if (expected.stderr === '') assert.equal(actual.stderr, '');
  return { ...built, stdout: actual.stdout };
}

/** The private files in an executable, relative to the app's folder. */
export function privateFiles(executable) {
  const { files } = JSON.parse(cli(['inspect', executable, '--json']).stdout);
  return files.filter((file) => !file.public).map((file) => file.path.replace(/^\/app\//, ''));
}
