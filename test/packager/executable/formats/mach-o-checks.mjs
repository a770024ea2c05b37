// Checks Mach-O files with tools that share no code with baked-pack.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { findProgram } from '../../../support/programs.mjs';
import { sha256 } from '../node/mirror.mjs';

/** Each load command and each section, as llvm-objdump reads it. It refuses a file whose tables overlap or overrun. */
export function loadCommands(file) {
  const text = execFileSync('llvm-objdump', ['--macho', '--private-headers', file], { encoding: 'utf8' });
  return text.split(/^(?:Load command \d+|Section)$/m).map((block) => {
    const fields = [...block.matchAll(/^ *(\w+) (\S+)/gm)];
    return Object.fromEntries(fields.map(([, name, value]) => [name, /^\d/.test(value) ? Number(value) : value]));
  });
}

export function assertSigned(file) {
  const image = fs.readFileSync(file);
  const commands = loadCommands(file);
  const { dataoff, datasize } = commands.find(({ cmd }) => cmd === 'LC_CODE_SIGNATURE');
  const { fileoff, filesize } = commands.find(({ segname }) => segname === '__LINKEDIT');
  assert.deepEqual([dataoff + datasize, fileoff + filesize], [image.length, image.length]);

  const signature = image.subarray(dataoff, dataoff + image.readUInt32BE(dataoff + 4));
  const directory = signature.subarray(signature.readUInt32BE(16));
  const [magic, , version, flags, hashes, , , pages, codeSize] = Array.from({ length: 9 }, (_, word) =>
    directory.readUInt32BE(word * 4),
  );
  assert.deepEqual(
    [magic, version, flags, codeSize, pages],
    [0xfade0c02, 0x20400, 2, dataoff, Math.ceil(dataoff / 4096)],
  );
  for (let page = 0; page < pages; page++) {
    const stored = directory.toString('hex', hashes + page * 32, hashes + (page + 1) * 32);
    assert.equal(stored, sha256(image.subarray(page * 4096, Math.min((page + 1) * 4096, dataoff))));
  }

  const args = ['--file', file, '--identifier', 'baked-pack', 'generate'];
  assert.ok(signature.equals(execFileSync(findProgram('sigtool'), args, { maxBuffer: 2 ** 26 })), 'sigtool agrees');
}
