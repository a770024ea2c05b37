import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { describe, test } from 'node:test';
import { makeBlob } from '#packager/executable/formats/blob';
import { makeElfBase } from '#packager/executable/formats/elf-base';
import { countExports } from '#packager/executable/formats/elf-exports';
import { FUSE } from '#packager/executable/node/examine';
import { makeFolder } from '../../../support/folders.mjs';
import { needs, slow } from '../../../support/programs.mjs';
import { surroundings } from '../node/mirror.mjs';
import { onLinuxX64, realNode } from '../node/real-nodes.mjs';
import { fill } from './fill.mjs';

const SYMBOLS = 40_000;

// It passes for the running Node, and prints how many of its own symbols it finds. Node has about as many.
const PROGRAM = `#include <dlfcn.h>
#include <stdio.h>
${Array.from({ length: SYMBOLS }, (_, index) => `int symbol_${index} = 1;`).join('\n')}
char fuse[] = "${FUSE}:0", version[] = "node.js/${process.version}";
int main(int count, char **arguments) {
  int found = 0;
  char name[32];
  for (int index = 0; index < ${SYMBOLS}; index++) {
    sprintf(name, "symbol_%d", index);
    found += dlsym(0, name) != 0;
  }
  printf("%d", found);
  return count > 1;
}`;

describe("a Node's exports", { skip: onLinuxX64.skip || needs('gcc').skip }, () => {
  for (const kind of ['-pie', '-no-pie']) {
    test(`can all be found by addons, also where postject loses some (${kind})`, async () => {
      const cwd = makeFolder({ 'node.c': PROGRAM });
      execFileSync('gcc', [kind, '-rdynamic', 'node.c', '-o', 'node', '-ldl'], { cwd });
      const nodeFile = path.join(cwd, 'node');
      assert.ok(countExports(fs.readFileSync(nodeFile)) > SYMBOLS);
      for (const keepSymbols of [false, true]) {
        const file = await fill(nodeFile, Buffer.from('the archive'), surroundings(), { keepSymbols });
        assert.equal(execFileSync(file, { encoding: 'utf8' }), String(SYMBOLS));
      }
    });
  }

  for (const version of ['20.12.0', '26.10.0']) {
    test(`are kept by an injection without postject, in which Node ${version} finds its blob`, slow, async () => {
      const node = { file: realNode('linux-x64', version), version, runsHere: true };
      const folder = makeFolder();
      const blob = await makeBlob({ node, bootScript: 'console.log("booted")', nodeOptions: [] }, folder);
      const image = fs.readFileSync(node.file);
      image.write(`${FUSE}:1`, image.indexOf(`${FUSE}:0`));
      const { parts } = makeElfBase(image, image, blob, { keepSymbols: false });
      await fs.promises.writeFile(path.join(folder, 'base'), parts, { mode: 0o755 });
      assert.equal(execFileSync(path.join(folder, 'base'), { encoding: 'utf8' }), 'booted\n');
      assert.equal(countExports(Buffer.concat(parts)), countExports(fs.readFileSync(node.file)));
    });
  }
});
