// The peers, the projects that all of them build, and how each builds one.
import fs from 'node:fs';
import path from 'node:path';
import esbuild from 'esbuild';
import { makeFolder } from '../../test/support/folders.mjs';
import { installPackages } from '../../test/support/packages.mjs';
import { root } from '../set-up.mjs';
import { exec } from './measuring.mjs';

const VERSIONS = {
  bun: '1.5.0',
  express: '5.3.0',
  fastify: '5.12.10',
  '@fastify/static': '8.3.0',
  sirv: '3.0.2',
  'monaco-editor': '0.52.2',
  'swagger-ui-dist': '5.17.14',
};
/** They write into the project, which is baked whole. */
const PEERS_OUTPUT = 'bun*\nrecipe\nsea.*\n';
const FUSE = 'NODE_SEA_FUSE_fce680ab2cc467b6e072b8b5df1996b2';

export const modules = path.join(installPackages(VERSIONS), 'node_modules');
export const peerVersions = Object.entries(VERSIONS)
  .map((pair) => pair.join(' '))
  .join(', ');
const cacheFolder = makeFolder();
export const bun = path.join(modules, `@oven/bun-linux-${process.arch === 'arm64' ? 'aarch64' : process.arch}/bin/bun`);

export function filesIn(folder) {
  return fs.readdirSync(folder, { recursive: true }).filter((name) => fs.statSync(path.join(folder, name)).isFile());
}

/** `assets` is a folder, or undefined. */
export function makeProject(code, assets, main = 'index.js') {
  const folder = makeFolder({
    'package.json': { name: 'bench' },
    '.gitignore': PEERS_OUTPUT,
    [main]: code,
    node_modules: { link: modules },
  });
  let edits = 0;
  const entry = path.join(folder, main);
  return { folder, entry, assets, edit: () => fs.writeFileSync(entry, `${code}\nglobalThis.edit = ${edits++};`) };
}

function bakedPack({ folder, entry, assets }, { node = [], flags = [] } = {}) {
  const out = path.join(folder, 'baked');
  const args = [...node, path.join(root, 'bin/baked-pack.js'), 'build', entry, '--out', out, ...flags];
  exec(process.execPath, [...args, ...(assets ? ['--assets', assets] : [])], {
    env: { ...process.env, BAKED_PACK_CACHE: cacheFolder },
  });
  return out;
}

/** esbuild, Node's blob with one asset per file, and postject. */
function recipe({ folder, entry, assets }) {
  const [main, output, config, out] = ['bundle.js', 'sea.blob', 'sea.json', 'recipe'].map((name) =>
    path.join(folder, name),
  );
  esbuild.buildSync({ entryPoints: [entry], bundle: true, platform: 'node', outfile: main, logLevel: 'error' });
  const files = Object.fromEntries((assets ? filesIn(assets) : []).map((name) => [name, path.join(assets, name)]));
  fs.writeFileSync(config, JSON.stringify({ main, output, assets: files, disableExperimentalSEAWarning: true }));
  exec(process.execPath, ['--experimental-sea-config', config]);
  fs.copyFileSync(process.execPath, out);
  exec(process.execPath, [
    path.join(root, 'node_modules/postject/dist/cli.js'),
    out,
    'NODE_SEA_BLOB',
    output,
    '--sentinel-fuse',
    FUSE,
  ]);
  return out;
}

function withBun(project, flags = []) {
  const { folder, entry, assets } = project;
  const [main, out] = ['bun-main.js', `bun${flags.join('')}`].map((name) => path.join(folder, name));
  if (!fs.existsSync(main)) {
    const files = (assets ? filesIn(assets) : []).map((name) => JSON.stringify(path.join(assets, name)));
    const imports = files.map((file, at) => `import file${at} from ${file} with { type: 'file' };`);
    fs.writeFileSync(
      main,
      `${imports.join('\n')}\nglobalThis.files = [${files.map((_, at) => `file${at}`)}];\nimport ${JSON.stringify(entry)};`,
    );
  }
  exec(bun, ['build', '--compile', ...flags, main, '--outfile', out], { cwd: folder });
  return out;
}

/** With no flags, from the project's own folder. */
export function packProject(folder, args = [], cache = cacheFolder) {
  const out = path.join(makeFolder(), 'baked');
  const command = [path.join(root, 'bin/baked-pack.js'), 'build', ...args, '--out', out];
  const build = () =>
    exec(process.execPath, command, { cwd: folder, env: { ...process.env, BAKED_PACK_CACHE: cache } });
  build();
  return { out, build };
}

/** Node 26's own packer, with each file of the project as an asset that `require` and `fs` can see. */
export function withNodesVfs(node, folder) {
  const out = makeFolder();
  const assets = Object.fromEntries(filesIn(folder).map((name) => [name, path.join(folder, name)]));
  const config = { main: path.join(folder, 'index.js'), output: path.join(out, 'sea'), assets, useVfs: true };
  fs.writeFileSync(path.join(out, 'sea.json'), JSON.stringify({ ...config, disableExperimentalSEAWarning: true }));
  exec(node, ['--build-sea', path.join(out, 'sea.json')]);
  return config.output;
}

export const builders = { ours: bakedPack, recipe, Bun: withBun };
export const HELLO = 'console.log("hello");';
export const assetSets = {
  hello: undefined,
  'swagger-ui-dist': path.join(modules, 'swagger-ui-dist'),
  'monaco-editor': path.join(modules, 'monaco-editor'),
};
