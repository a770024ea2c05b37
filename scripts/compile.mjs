// Compiles the source into dist/, which is what the package ships.
//   --types      also write the type declarations
//   --internals  also compile each source file on its own into .build/, for tests of single modules
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import path from 'node:path';
import esbuild from 'esbuild';
import { describePackages } from './vendored-packages.mjs';

const root = path.join(import.meta.dirname, '..');
const dist = path.join(root, 'dist');
const sha256 = (data) => createHash('sha256').update(data).digest('hex');
const common = { absWorkingDir: root, platform: 'node', target: 'node20.12', format: 'cjs', logLevel: 'warning' };

/** What each file in dist/ holds, for parts.json. */
const parts = {};

async function bundle(entry, name, options) {
  const outfile = path.join(dist, name);
  const { metafile } = await esbuild.build({
    ...common,
    bundle: true,
    metafile: true,
    entryPoints: [entry],
    outfile,
    ...options,
  });
  const [{ imports }] = Object.values(metafile.outputs);
  parts[name] = {
    digest: sha256(fs.readFileSync(outfile)),
    requires: [...new Set(imports.filter((item) => item.path.startsWith('./')).map((item) => item.path.slice(2)))],
    packages: describePackages(root, Object.keys(metafile.inputs)),
  };
}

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

/** esbuild would copy all the exports of a built-in module for each file that imports it whole, at every start. */
const directBuiltins = {
  name: 'direct-builtins',
  setup(build) {
    build.onLoad({ filter: /\.ts$/ }, ({ path: file }) => ({
      contents: fs
        .readFileSync(file, 'utf8')
        .replace(/^import (\w+) from ('node:[\w/]+');/gm, 'const $1 = require($2);'),
      loader: 'ts',
    }));
  },
};

function bundleLibrary([request, name]) {
  const stdin = { contents: `module.exports = require(${JSON.stringify(request)});`, resolveDir: root };
  const options = { minifyWhitespace: true, legalComments: 'none', plugins: [withoutOptionalPackages] };
  return bundle(undefined, name, { ...options, entryPoints: undefined, stdin });
}

/** The id changes with any of the code, so that a build cache made by other code is never used. */
function describeParts() {
  const sorted = Object.fromEntries(Object.entries(parts).sort(([one], [other]) => (one < other ? -1 : 1)));
  fs.writeFileSync(
    path.join(dist, 'parts.json'),
    JSON.stringify({ id: sha256(JSON.stringify(sorted)), parts: sorted }),
  );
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

// Every build needs tar-stream, and loading its 14 files apart would take a twentieth of a rebuild.
const { dependencies } = JSON.parse(fs.readFileSync(path.join(root, 'package.json'), 'utf8'));
const external = Object.keys(dependencies).filter((name) => name !== 'tar-stream');

const packager = (outputs) => ({ external, plugins: [separate(outputs), directBuiltins] });
const runtime = (outputs) => ({ plugins: [separate(outputs), vendor, directBuiltins] });
const boot = { banner: { js: '(function boot(require, task) {' }, footer: { js: '})(require);' } };

await Promise.all([
  bundle('packager/index.ts', 'packager.js', packager({})),
  bundle(
    'packager/cli/main.ts',
    'cli.js',
    packager({ 'packager/cli/deploy': 'deploy.js', 'packager/cli/generate': 'generate.js' }),
  ),
  bundle('packager/cli/launch.ts', 'launch.js', packager({})),
  bundle('packager/cli/deploy.ts', 'deploy.js', packager({})),
  bundle('packager/cli/generate.ts', 'generate.js', packager({})),
  bundle('packager/dev/hooks.ts', 'dev-hooks.js', packager({})),
  bundle('runtime/boot/sea-main.ts', 'boot.js', boot),
  bundle('runtime/boot/start.ts', 'loader.js', runtime({})),
  bundle('runtime/boot/seldom-needed.ts', 'seldom.js', runtime({})),
  bundle('runtime/children/index.ts', 'children.js', runtime({})),
  bundle('runtime/compile/index.ts', 'compile.js', runtime({})),
  bundle('runtime/data/copies.ts', 'copies.js', runtime({})),
  bundle('runtime/disk/index.ts', 'disk.js', runtime({})),
  bundle('runtime/disk/warm-code.ts', 'warm-code.js', runtime({})),
  bundle('runtime/esm/index.ts', 'esm.js', runtime({})),
  bundle('runtime/fs-view/index.ts', 'fs-view.js', runtime({})),
  bundle('runtime/modules/source-maps.ts', 'source-maps.js', runtime({})),
  bundle('runtime/server/serve-assets.ts', 'serve-assets.js', runtime({ 'runtime/index': 'runtime.js' })),
  bundle('runtime/index.ts', 'runtime.js', runtime({})),
  bundle('runtime/server/index.ts', 'server.js', runtime({ 'runtime/index': 'runtime.js' })),
]);
await Promise.all([...libraries].map(bundleLibrary));
describeParts();
createRequire(import.meta.url)('../dist/launch.js').saveCode();
if (process.argv.includes('--internals')) await compileInternals();
if (process.argv.includes('--types')) writeTypes();
