export { plainNameFor } from './plain-name';
export { unpack } from './unpack';
