export type { BuildResult, BuiltExecutable } from './archive/build-result';
export { build } from './build';
export { BuildError, DuplicatePathError } from './messages/errors';
export type { Progress, Warning } from './messages/reporter';
export type { BuildOptions } from './options/build-options';
