// npm run bench [-- builds starts programs serving scale]: measures baked-pack beside its peers, and prints the table of
// docs/performance.md. It runs on Linux, and wants the machine to itself. Serving needs wrk; nginx is optional.
import os from 'node:os';
import { setUp } from '../set-up.mjs';

const GROUPS = ['builds', 'starts', 'programs', 'serving', 'scale'];
const chosen = process.argv.length > 2 ? process.argv.slice(2) : GROUPS;
const unknown = chosen.find((name) => !GROUPS.includes(name));
if (unknown !== undefined) {
  console.error(`error: There is no benchmark "${unknown}".\n  Choose from: ${GROUPS.join(', ')}.`);
  process.exit(2);
}

// It adds 50 ms to every start of Node. Installing may need it, so it goes only afterwards.
setUp();
const { peerVersions } = await import('./projects.mjs');
const groups = await Promise.all(chosen.map((name) => import(`./${name}.mjs`)));
for (const { install } of groups) install?.();
delete process.env.NODE_EXTRA_CA_CERTS;
process.env.DO_NOT_TRACK = '1';

console.log(
  `${os.availableParallelism()} cores of ${os.cpus()[0].model}, Node ${process.versions.node}, ${peerVersions}\n`,
);
console.log('| Measure | baked-pack | Peers | Ratio | Target |\n|---|---|---|---|---|');
for (const { measure } of groups) {
  for await (const cells of measure()) console.log(`| ${cells.join(' | ')} |`);
}
