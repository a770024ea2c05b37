/** The bundles under system/ that need nothing of the loader, so that any part of it may ask for them. */
export interface BasicParts {
  'compile.js': typeof import('../compile');
  'copies.js': typeof import('../data/copies');
  'disk.js': typeof import('../disk');
  'fs-view.js': typeof import('../fs-view');
  'runtime.js': object;
  'server.js': object;
  'source-maps.js': typeof import('./source-maps');
  'warm-code.js': typeof import('../disk/warm-code');
}

/** Loads a part when it is first needed. */
export type LoadSystem<Parts = BasicParts> = <Name extends keyof Parts>(name: Name) => Parts[Name];
