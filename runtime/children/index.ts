// Worker threads and child processes, which start from the same executable and need the same view of baked files.
export { actAsNode } from './as-node';
export { evaluate } from './evaluate';
export { preloadsInVariable, restartForVariables, settleNodeOptions } from './node-options';
export { redirectProcesses } from './processes';
export { actAsFileWorker, redirectWorkers } from './workers';
