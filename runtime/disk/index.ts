export { plainNameFor } from './plain-name';
export { surroundingsOf } from './surroundings';
export { unpack } from './unpack';
