export { Copies } from '../data/copies';
export { plainNameFor } from '../data/plain-name';
export { unpack } from './unpack';
