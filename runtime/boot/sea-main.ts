// The SEA's main script. It only starts the loader, which travels in the archive, so it is the same for every app.
// The compile step wraps it in `function boot(require, task)`, whose text also starts each worker thread.
import { decodeCode } from '../archive/code-entry';
import { HEADER, HEADER_OFFSET } from '../archive/format';
import { systemWrapper, toFunction } from '../archive/wrappers';
import type { Task } from '../children/task';

declare const boot: () => void;
declare const task: Task | undefined;

const memory: ArrayBuffer = require('node:sea').getRawAsset('archive');
const header = new DataView(memory, HEADER_OFFSET);
const { source, cachedData } = decodeCode(
  Buffer.from(memory, header.getFloat64(HEADER.loaderOffset, true), header.getFloat64(HEADER.loaderSize, true)),
);
const loader = { exports: {} as typeof import('./start') };
toFunction(source, systemWrapper('loader.js'), cachedData)(loader, loader.exports, require);
loader.exports.start(memory, String(boot), task);
