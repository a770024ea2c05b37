import fs from 'node:fs';
import path from 'node:path';
import { programEnding } from '../executable/names';
import type { Target } from '../executable/node/target';
import { BuildError } from '../messages/errors';

const FILE_VARIABLE = 'BAKED_PACK_FILE';
const SHOWN_OUTPUT_LENGTH = 2000;

/** Resolves to how it failed, if it did. */
function runInShell(commandLine: string, variables: Record<string, string>): Promise<string | undefined> {
  const { spawn }: typeof import('node:child_process') = require('node:child_process');
  const env = { ...process.env, ...variables };
  const child = spawn(commandLine, { shell: true, env, stdio: ['ignore', 'pipe', 'pipe'], windowsHide: true });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text: string) => {
      output = (output + text).slice(-SHOWN_OUTPUT_LENGTH);
    });
  }
  return new Promise((resolve) => {
    child.on('error', (error) => resolve(`could not start: ${error.message}.`));
    child.on('close', (code, signal) => {
      const ending = signal ? `was ended by ${signal}.` : `failed with exit code ${code}.`;
      resolve(code === 0 ? undefined : `${ending}\n${output}`.trim());
    });
  });
}

/**
 * Runs the user's command on a finished executable. The path reaches the shell in a variable, so it stays text.
 * The command itself is in no message, since it may hold a password.
 */
export async function runSignCommand(command: string, file: string, target: Target): Promise<void> {
  // Windows' signing tools tell a file's format by its ending.
  const named = path.resolve(file.endsWith(programEnding(target)) ? file : file + programEnding(target));
  const reference = process.platform === 'win32' ? `"%${FILE_VARIABLE}%"` : `"$${FILE_VARIABLE}"`;
  const commandLine = command.includes(FILE_VARIABLE) ? command : `${command.trim()} ${reference}`;
  fs.renameSync(file, named);
  const failure = await runInShell(commandLine, { [FILE_VARIABLE]: named, BAKED_PACK_TARGET: target.name });
  const isThere = fs.existsSync(named);
  if (isThere) fs.renameSync(named, file);
  if (failure || !isThere || fs.statSync(file).size === 0) {
    throw new BuildError(
      `The signing command for ${target.name} ${failure ?? 'left no executable behind.'}`,
      `Give --sign a command that signs a file in place. The path is its last argument, or ${reference} if it names that.`,
    );
  }
  fs.chmodSync(file, 0o755);
}
