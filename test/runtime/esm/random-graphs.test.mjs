import { test } from 'node:test';
import fc from 'fast-check';
import { assertAsUnderNode } from '../../support/as-under-node.mjs';

const SIZE = 5;
const position = fc.nat(SIZE - 1);
const moduleShape = fc.record({
  imports: fc.uniqueArray(position, { maxLength: 3 }),
  stars: fc.uniqueArray(position, { maxLength: 2 }),
  awaits: fc.boolean(),
});

/** Graphs that await have no cycles, so that what they print doesn't depend on the count of microtasks. */
function sourceOf({ imports, stars, awaits }, at, mayAwait) {
  const allowed = (others) => others.filter((other) => (mayAwait ? other > at : other !== at));
  return [
    ...allowed(imports).map((other) => `import { count${other}, bump${other} } from './${other}.js'`),
    ...allowed(stars).map((other) => `export * from './${other}.js'`),
    `export var count${at} = ${at}`,
    `export function bump${at}() { count${at} = (count${at} ?? 0) + 1 }`,
    mayAwait && awaits ? 'await null' : '',
    ...allowed(imports).map((other) =>
      mayAwait ? `console.assert(count${other} === ${other})` : `bump${other}(); console.log(${at}, count${other})`,
    ),
  ].join('\n');
}

test('random module graphs link and run as in Node', () => {
  const graphs = fc.sample(fc.array(moduleShape, { minLength: SIZE, maxLength: SIZE }), { seed: 20, numRuns: 120 });
  const files = graphs.flatMap((graph, number) =>
    graph.map((shape, at) => [`graphs/${number}/${at}.js`, sourceOf(shape, at, number % 3 === 0)]),
  );
  assertAsUnderNode({
    'package.json': { type: 'module' },
    'index.js': `for (let n = 0; n < ${graphs.length}; n++) console.log(n, { ...(await import('./graphs/' + n + '/0.js')) });`,
    ...Object.fromEntries(files),
  });
});
