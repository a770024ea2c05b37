export { build } from './build';
export type { BuildResult, BuiltExecutable } from './build-result';
export { BuildError, DuplicatePathError } from './errors';
export type { BuildOptions } from './options/build-options';
export type { Progress, Warning } from './reporter';
