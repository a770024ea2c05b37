// One small app on real packages for each way in which a packed app is known to fail.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { assertAsUnderNode, buildIn } from '../support/as-under-node.mjs';
import { run } from '../support/executables.mjs';
import { makeFolder, withLinks } from '../support/folders.mjs';
import { installPackages } from '../support/packages.mjs';

const VERSIONS = {
  '@fastify/autoload': '6.5.0',
  bcrypt: '6.0.0',
  commander: '13.1.0',
  'css-tree': '3.2.1',
  ejs: '3.1.10',
  esbuild: '0.25.12',
  express: '5.3.0',
  fastify: '5.12.10',
  'jsonc-parser': '3.3.1',
  mocha: '11.7.5',
  pino: '9.14.0',
  'pino-pretty': '13.1.1',
  prettier: '3.6.2',
  sharp: '0.34.5',
  'swagger-ui-express': '5.0.1',
  tiktoken: '1.0.22',
  typescript: '5.9.3',
};

const APPS = {
  'views, static files and a folder inside a package': {
    uses: ['express', 'ejs', 'swagger-ui-express'],
    flags: ['--assets', 'public'],
    code: `import express from 'express'; import swagger from 'swagger-ui-express';
      const app = express().set('view engine', 'ejs').set('views', import.meta.dirname + '/views');
      app.use(express.static(import.meta.dirname + '/public')).use('/api', swagger.serve).get('/page', (_, response) => response.render('page'));
      const server = app.listen(0, '127.0.0.1', async () => {
        for (const url of ['/a.css', '/page', '/api/swagger-ui.css']) console.log((await (await fetch('http://127.0.0.1:' + server.address().port + url)).text()).slice(0, 30));
        server.close();
      });`,
    files: { 'public/a.css': 'a{}', 'views/page.ejs': '<%- include("part") %>', 'views/part.ejs': '<%= 6 * 7 %>' },
  },
  'routes that are loaded from a folder': {
    uses: ['fastify', '@fastify/autoload'],
    code: `import fastify from 'fastify'; import autoload from '@fastify/autoload';
      console.log((await fastify().register(autoload, { dir: import.meta.dirname + '/routes' }).inject('/shop')).body);`,
    files: { 'routes/shop/index.mjs': 'export default async (app) => app.get("/", async () => "open");' },
  },
  'a transport that is named in a string and runs in a worker': {
    uses: ['pino', 'pino-pretty'],
    code: `import pino from 'pino'; pino({ base: null, timestamp: false, transport: { target: 'pino-pretty' } }).info('ready');`,
  },
  'addons, one with a shared library that opens a baked file': {
    uses: ['bcrypt', 'sharp'],
    code: `import bcrypt from 'bcrypt'; import sharp from 'sharp';
      console.log(bcrypt.getRounds(bcrypt.hashSync('x', 4)), (await sharp(import.meta.dirname + '/a.svg').metadata()).width);`,
    files: { 'a.svg': '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="3"/>' },
  },
  'a program that a package spawns': {
    uses: ['esbuild'],
    code: `import esbuild from 'esbuild'; console.log((await esbuild.transform('1 + 1', { minify: true })).code, esbuild.transformSync('a: 1').code);`,
  },
  'WebAssembly, JSON through createRequire, and a UMD wrapper': {
    uses: ['tiktoken', 'css-tree', 'jsonc-parser'],
    code: `import { get_encoding } from 'tiktoken'; import { lexer } from 'css-tree'; import jsonc from 'jsonc-parser';
      console.log(get_encoding('gpt2').encode('rye'), lexer.matchProperty('top', '1px').error, jsonc.parse('[1,]'));`,
  },
  'compilers that read their own libraries and import plug-ins late': {
    uses: ['typescript', 'prettier'],
    code: `import ts from 'typescript'; import { format } from 'prettier';
      console.log(ts.sys.readFile(ts.getDefaultLibFilePath({})).length, await format('a{b:c}', { parser: 'css' }));`,
  },
  'a test runner with worker processes': {
    uses: ['mocha'],
    code: `import Mocha from 'mocha'; new Mocha({ reporter: 'tap', parallel: true, jobs: 2 }).addFile(import.meta.dirname + '/spec.mjs').run();`,
    files: { 'spec.mjs': 'it("passes", () => {});' },
  },
  'a subcommand in a file of its own': {
    uses: ['commander'],
    args: ['rest', 'long'],
    code: `import { program } from 'commander'; program.command('rest', 'let it rest').parse();`,
    files: { 'index-rest.mjs': 'console.log(process.argv.slice(2));' },
  },
};

for (const [name, { uses, code, files, ...options }] of Object.entries(APPS)) {
  test(name, withLinks, () => {
    const installed = installPackages(VERSIONS);
    const dependencies = Object.fromEntries(uses.map((used) => [used, VERSIONS[used]]));
    const folder = makeFolder({ 'package.json': { dependencies }, 'index.mjs': code, ...files });
    fs.symlinkSync(path.join(installed, 'node_modules'), path.join(folder, 'node_modules'));
    assertAsUnderNode(folder, { main: 'index.mjs', ...options });
  });
}

test('an installed command is an app too', () => {
  const { executable } = buildIn(installPackages(VERSIONS), ['node_modules/.bin/mocha']);
  const cwd = makeFolder({ 'test/a.mjs': 'it("passes", () => {});' });
  assert.match(run(executable, ['--reporter', 'tap', '--parallel'], { cwd }).stdout, /^ok 1 +passes$/m);
});
