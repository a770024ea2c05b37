// What few starts need. It is a part of its own, since every start reads all of the loader's code.
export { moveListenerTo } from './release-socket';
export { listWritesIn } from './release-writes';
export { showBakedAssets } from './sea-assets';
