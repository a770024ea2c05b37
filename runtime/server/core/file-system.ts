/** In an executable, the first `require` of node:fs installs the view of baked files, which most apps never need. */
export function fileSystem(): typeof import('node:fs') {
  return require('node:fs');
}
