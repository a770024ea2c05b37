export { Copies } from '../data/copies';
export { plainNameFor } from './plain-name';
export { unpack } from './unpack';
