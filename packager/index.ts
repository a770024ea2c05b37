export { BuildError, DuplicatePathError } from './errors';
