// Compiles the source into dist/, which is what the package ships.
//   --types      also write the type declarations
//   --internals  also compile each source file on its own into .build/, for tests of single modules
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { isBuiltin } from 'node:module';
import path from 'node:path';
import esbuild from 'esbuild';
import { describePackages } from './vendored-packages.mjs';

const root = path.join(import.meta.dirname, '..');
const dist = path.join(root, 'dist');
const common = { absWorkingDir: root, platform: 'node', target: 'node20.12', format: 'cjs', logLevel: 'warning' };

const bundle = (entry, name, options) =>
  esbuild.build({ ...common, bundle: true, entryPoints: [entry], outfile: path.join(dist, name), ...options });

/** Leaves the source files in `outputs` out of a bundle, which loads their own bundles instead. */
const separate = (outputs) => ({
  name: 'separate',
  setup(build) {
    build.onResolve({ filter: /^\./ }, ({ path: request, resolveDir }) => {
      const source = path.relative(root, path.resolve(resolveDir, request)).replaceAll(path.sep, '/');
      const output = outputs[source] ?? outputs[`${source}/index`];
      return output && { path: `./${output}`, external: true };
    });
  },
});

/** Gives each library of the runtime a file of its own in dist/vendor, so that an app loads only those it uses. */
const libraries = new Map();
const vendor = {
  name: 'vendor',
  setup(build) {
    build.onResolve({ filter: /^[@a-z]/ }, ({ path: request, kind }) => {
      if (kind === 'entry-point' || isBuiltin(request)) return undefined;
      const name = `vendor/${request.replace(/^@|\.js$/g, '').replaceAll('/', '-')}.js`;
      libraries.set(request, name);
      return { path: `./${name}`, external: true };
    });
  },
};

/** Optional accelerators of a library are addons, which would make every server unpack files. */
const withoutOptionalPackages = {
  name: 'without-optional-packages',
  setup(build) {
    build.onResolve({ filter: /^[@a-z]/ }, async ({ path: request, kind, resolveDir, pluginData }) => {
      if (kind !== 'require-call' || pluginData || isBuiltin(request)) return undefined;
      const { errors } = await build.resolve(request, { kind, resolveDir, pluginData: true });
      return errors.length > 0 ? { path: request, namespace: 'absent' } : undefined;
    });
    build.onLoad({ filter: /./, namespace: 'absent' }, ({ path: request }) => ({
      contents: `throw Object.assign(new Error(${JSON.stringify(`Cannot find module '${request}'`)}), { code: 'MODULE_NOT_FOUND' });`,
    }));
  },
};

async function bundleLibraries() {
  const options = { metafile: true, minifyWhitespace: true, legalComments: 'none', plugins: [withoutOptionalPackages] };
  const files = await Promise.all(
    [...libraries].sort().map(async ([request, name]) => {
      const stdin = { contents: `module.exports = require(${JSON.stringify(request)});`, resolveDir: root };
      const { metafile } = await bundle(undefined, name, { ...options, entryPoints: undefined, stdin });
      return [name, describePackages(root, Object.keys(metafile.inputs))];
    }),
  );
  fs.writeFileSync(path.join(dist, 'vendored.json'), JSON.stringify(Object.fromEntries(files), null, 2));
}

async function compileInternals() {
  const sources = ['packager', 'runtime'].map((folder) => `${folder}/**/*.ts`);
  fs.rmSync(path.join(root, '.build'), { recursive: true, force: true });
  await esbuild.build({ ...common, entryPoints: sources, outbase: '.', outdir: '.build' });
}

function writeTypes() {
  const tsc = path.join(root, 'node_modules/typescript/bin/tsc');
  const flags = ['--declaration', '--emitDeclarationOnly', '--noCheck', '--outDir', 'dist/types'];
  fs.rmSync(path.join(dist, 'types'), { recursive: true, force: true });
  execFileSync(process.execPath, [tsc, ...flags], { cwd: root, stdio: ['ignore', 2, 2] });
}

const packager = (outputs) => ({ packages: 'external', plugins: [separate(outputs)] });
const runtime = (outputs) => ({ plugins: [separate(outputs), vendor] });

await Promise.all([
  bundle('packager/index.ts', 'packager.js', packager({})),
  bundle('packager/cli/main.ts', 'cli.js', packager({ 'packager/deploy/index': 'deploy.js' })),
  bundle('packager/deploy/index.ts', 'deploy.js', packager({})),
  bundle('runtime/index.ts', 'runtime.js', runtime({})),
  bundle('runtime/server/index.ts', 'server.js', runtime({ 'runtime/index': 'runtime.js' })),
]);
await bundleLibraries();
if (process.argv.includes('--internals')) await compileInternals();
if (process.argv.includes('--types')) writeTypes();
