// Starts the command line from V8's compiled code, which takes an eighth off a rebuild. The code is made when
// baked-pack is compiled or installed. Under any other Node, the source is parsed as usual.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { toFunction, toScript } from '../../runtime/archive/wrappers';

const WRAPPER = { parameters: 'module,require,__dirname', filename: 'baked-pack:cli.js', lineOffset: -1 };
const sourceFile = path.join(__dirname, 'cli.js');
const codeFile = path.join(__dirname, 'cli.code');
const SEAL_SIZE = 32;

/** V8 checks little more than its version and the source's length, and crashes on damaged code. */
const sealOf = (source: Buffer, code: Buffer): Buffer =>
  createHash('sha256')
    .update(JSON.stringify([process.versions, process.config]))
    .update(source)
    .update(code)
    .digest();

export function saveCode(): void {
  const v8: typeof import('node:v8') = require('node:v8');
  const source = fs.readFileSync(sourceFile);
  v8.setFlagsFromString('--no-lazy');
  const script = toScript(String(source), WRAPPER);
  v8.setFlagsFromString('--lazy');
  const code = script.createCachedData();
  fs.writeFileSync(codeFile, Buffer.concat([sealOf(source, code), code]));
}

function savedCode(source: Buffer): Buffer | undefined {
  const saved = fs.existsSync(codeFile) ? fs.readFileSync(codeFile) : Buffer.alloc(0);
  const code = saved.subarray(SEAL_SIZE);
  return sealOf(source, code).equals(saved.subarray(0, SEAL_SIZE)) ? code : undefined;
}

export function launch(): void {
  const source = fs.readFileSync(sourceFile);
  toFunction(String(source), WRAPPER, savedCode(source))({}, createRequire(sourceFile), __dirname);
}
