// Keeps imports going one way. No two entries at the top of packager/ or of runtime/ may depend on each other, nor any
// two files, not even for types. The runtime imports nothing from the packager.
import fs from 'node:fs';
import path from 'node:path';

const root = process.argv[2] ?? path.join(import.meta.dirname, '..');
const MOST_ENTRIES = 12;
const RELATIVE_IMPORT = /\b(?:from |import\(|require\()'(\.[^']*)'/g;

const files = ['packager', 'runtime'].flatMap((top) =>
  fs
    .readdirSync(path.join(root, top), { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => `${top}/${name.replaceAll(path.sep, '/')}`),
);

const imports = files.flatMap((file) =>
  Array.from(fs.readFileSync(path.join(root, file), 'utf8').matchAll(RELATIVE_IMPORT)).flatMap(([, specifier]) => {
    const stem = path.posix.join(file, '..', specifier).replace(/\/$/, '');
    const target = [`${stem}.ts`, `${stem}/index.ts`].find((candidate) => files.includes(candidate));
    return target ? [[file, target]] : [];
  }),
);

/** The circles among the groups that `groupOf` puts files in, each as the imports that make it. */
function circles(groupOf) {
  const edges = new Map(imports.map(([from]) => [groupOf(from), []]));
  for (const edge of imports) edges.get(groupOf(edge[0])).push(edge);
  const done = new Set();
  const found = [];
  function visit(group, trail) {
    const start = trail.findIndex(([from]) => groupOf(from) === group);
    if (start >= 0) found.push(trail.slice(start));
    if (start >= 0 || done.has(group)) return;
    const next = new Map((edges.get(group) ?? []).map((edge) => [groupOf(edge[1]), edge]));
    for (const [other, edge] of next) if (other !== group) visit(other, [...trail, edge]);
    done.add(group);
  }
  for (const group of edges.keys()) visit(group, []);
  return found;
}

const topOf = (file) => file.split('/', 2).join('/');
const shown = (edges) => edges.map(([from, to]) => `\n  ${from} imports ${to}`).join('');
const problems = [
  ...[...circles(topOf), ...circles((file) => file)].map((circle) => `These imports go in a circle:${shown(circle)}`),
  ...imports
    .filter(([from, to]) => from.startsWith('runtime/') && to.startsWith('packager/'))
    .map((edge) => `The runtime depends on the packager:${shown([edge])}`),
];
if (fs.readdirSync(path.join(root, 'packager')).length > MOST_ENTRIES)
  problems.push(`packager/ has more than ${MOST_ENTRIES} entries at its top.`);

for (const problem of new Set(problems)) console.error(`error: ${problem}`);
process.exitCode = problems.length > 0 ? 1 : 0;
