// Runs the server's shell functions on this machine, in a temporary folder.
import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { visitScript } from '#packager/deploy/remote/scripts';
import { BOOTSTRAP, encodeScript } from '#packager/deploy/remote/shell';

export const CONFIG = { keep: 5, timeouts: { migrate: 60, start: 60, drain: 60, stop: 60 } };
export const environmentIn = (folder) => ({ id: 'shop-production', name: 'production', folder });

export const scriptFor = (folder, commands, variables = {}) =>
  visitScript(CONFIG, environmentIn(folder), variables, commands);

/** As sshd would. */
export function runScript(script, options) {
  return spawnSync('/bin/sh', ['-c', BOOTSTRAP], { input: encodeScript(script), encoding: 'utf8', ...options });
}

const PIECES = [...' \t\n\r\'"\\$`%#=;&|*!(){}~', 'a', 'n', '0', '\\n', '$(id)', '\u00e9', '\u0081', '\u{1f600}'];
export const awkwardText = fc.string({ unit: fc.constantFrom(...PIECES), maxLength: 12 });
