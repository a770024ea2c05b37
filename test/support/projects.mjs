// Real web projects, installed and built once.
import { execSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { writeFiles } from './folders.mjs';
import { root } from './programs.mjs';

export const QUIET = { NEXT_TELEMETRY_DISABLED: '1', DO_NOT_TRACK: '1' };

/** Returns the project's folder, which is kept between runs, so copy it before you change it. */
function made(files) {
  const key = createHash('sha256').update(JSON.stringify(files)).digest('hex').slice(0, 12);
  const folder = path.join(root, '.fixtures/projects', key);
  if (fs.existsSync(folder)) return folder;
  fs.mkdirSync(path.dirname(folder), { recursive: true });
  const cwd = writeFiles(fs.mkdtempSync(`${folder}-`), files);
  const env = { ...process.env, ...QUIET };
  execSync('npm install --ignore-scripts --no-audit --no-fund && npm run build --if-present', {
    cwd,
    env,
    stdio: 'pipe',
  });
  try {
    fs.renameSync(cwd, folder);
  } catch (error) {
    if (!fs.existsSync(folder)) throw error;
    fs.rmSync(cwd, { recursive: true });
  }
  return folder;
}

/** POST /api/visit counts in a file, and answers with the count. */
export const nextProject = () =>
  made({
    'package.json': {
      name: 'shop',
      scripts: { build: 'next build', start: 'next start' },
      dependencies: { next: '15.5.9', react: '19.1.2', 'react-dom': '19.1.2' },
    },
    '.gitignore': 'node_modules\n.next\n.env\n',
    '.env': 'SECRET=left-out-7f3a\n',
    'app/layout.js': 'export default ({ children }) => <html><body>{children}</body></html>;',
    'app/page.js': 'export const dynamic = "force-dynamic"; export default () => <h1>Hello from Next</h1>;',
    'app/api/visit/route.js': `import fs from 'node:fs';
      export function POST() { fs.appendFileSync('visits.txt', '.'); return new Response(String(fs.statSync('visits.txt').size)); }`,
    'public/robots.txt': 'Allow: /',
  });

export const nestProject = () =>
  made({
    'package.json': {
      name: 'shop',
      scripts: { build: 'tsc', start: 'nest start', 'start:prod': 'node dist/main' },
      dependencies: {
        ...{ '@nestjs/common': '11.1.9', '@nestjs/core': '11.1.9', '@nestjs/platform-express': '11.1.9' },
        ...{ 'class-transformer': '0.5.1', 'class-validator': '0.14.2', 'reflect-metadata': '0.2.2', rxjs: '7.8.2' },
      },
      devDependencies: { typescript: '5.9.3' },
    },
    '.gitignore': 'node_modules\ndist\n',
    'tsconfig.json': {
      compilerOptions: {
        module: 'commonjs',
        target: 'es2022',
        outDir: 'dist',
        noCheck: true,
        experimentalDecorators: true,
        emitDecoratorMetadata: true,
      },
    },
    'src/main.ts': `import { Body, Controller, Module, Post, ValidationPipe } from '@nestjs/common';
      import { NestFactory } from '@nestjs/core';
      import { IsInt } from 'class-validator';
      class Order { @IsInt() loaves: number; }
      @Controller() class Orders { @Post() take(@Body() order: Order) { return order; } }
      @Module({ controllers: [Orders] }) class Shop {}
      NestFactory.create(Shop).then((app) => app.useGlobalPipes(new ValidationPipe()).listen(process.env.PORT));`,
  });

/** Each request adds a row to a database beside the code, and is answered with their number. It waits for no lock. */
export const sqliteProject = () =>
  made({
    'package.json': { name: 'shop', scripts: { start: 'node index.js' }, dependencies: { libsql: '0.5.22' } },
    'index.js': `const db = new (require('libsql'))(require('path').join(__dirname, 'visits.db'));
      db.exec('CREATE TABLE IF NOT EXISTS visits (at)');
      const count = () => db.prepare('INSERT INTO visits VALUES (1)').run().lastInsertRowid;
      require('http').createServer((req, res) => res.end(String(count()))).listen(Number(process.env.PORT) || 3000, '127.0.0.1');`,
  });

/** Express as its guides write it: paths from the working directory, and a view engine that nothing imports. */
export const expressProject = () =>
  made({
    'package.json': {
      name: 'shop',
      scripts: { start: 'node app.js' },
      dependencies: { express: '5.3.0', ejs: '3.1.10' },
    },
    'app.js': `const express = require('express');
      express().set('view engine', 'ejs').use(express.static('public'))
        .get('/', (req, res) => res.render('index', { name: 'Express' })).listen(process.env.PORT);`,
    'views/index.ejs': '<h1>Hello from <%= name %></h1>',
    'public/robots.txt': 'Allow: /',
  });
