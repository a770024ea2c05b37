import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import path from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { DiskTree } from '#packager/app/disk-tree';
import { conditionsFor, NODE_EXTENSIONS, Resolver } from '#runtime/modules/resolver';
import { makeFolder } from '../../support/folders.mjs';

const FILES = ['a.js', 'b.json', 'lib/index.js', 'lib/a.js', 'lib/deep/a.js', 'index.js'];
const { target } = fc.letrec((tie) => ({
  target: fc.oneof(
    { maxDepth: 2 },
    fc.constantFrom(
      './a.js',
      './lib/a.js',
      './lib/*.js',
      './lib/*',
      './*',
      './absent.js',
      '../out.js',
      'bare',
      './lib/../a.js',
      null,
    ),
    fc.array(tie('target'), { maxLength: 2 }),
    fc.dictionary(fc.constantFrom('node', 'require', 'import', 'browser', 'default'), tie('target'), { maxKeys: 3 }),
  ),
}));
const subpaths = fc.dictionary(fc.constantFrom('.', './a', './*', './lib/*', './*.js', './lib/deep/*'), target, {
  minKeys: 1,
});
const packages = fc.record(
  {
    exports: fc.oneof(target, subpaths),
    main: fc.constantFrom('a', './lib', 'lib/a.js', 'b', ''),
    files: fc.subarray(FILES),
  },
  { requiredKeys: ['files'] },
);

function outcome(resolve) {
  try {
    return resolve() ?? 'MODULE_NOT_FOUND';
  } catch (error) {
    return error.code;
  }
}

test('random packages resolve to what Node resolves them to', () => {
  process.noDeprecation = true;
  const property = fc.property(packages, ({ files, ...json }) => {
    const contents = [['package.json', json], ...files.map((file) => [file, '1'])];
    const from = makeFolder(Object.fromEntries(contents.map(([file, content]) => [`node_modules/p/${file}`, content])));
    const resolver = new Resolver(new DiskTree());
    const request = { from, conditions: conditionsFor('require', false), extensions: NODE_EXTENSIONS };
    for (const specifier of [
      'p',
      'p/a',
      'p/a.js',
      'p/b',
      'p/lib',
      'p/lib/a',
      'p/lib/a.js',
      'p/lib/deep/a',
      'p/lib/../a',
      './node_modules/p',
    ]) {
      const expected = outcome(() => createRequire(path.join(from, 'x.js')).resolve(specifier));
      assert.equal(
        outcome(() => resolver.resolve(specifier, request)),
        expected,
        specifier,
      );
    }
  });
  fc.assert(property, { seed: 7, numRuns: 300 });
});
