import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { parse } from 'yaml';
import { cli, command } from '../../../support/executables.mjs';
import { makeFolder } from '../../../support/folders.mjs';
import { CLOSED_MIRROR } from '../../executable/node/mirror.mjs';

export const WORKFLOW = '.github/workflows/release.yml';
export const MANIFEST = { name: 'shop', devDependencies: { 'baked-pack': 'file:vendor/baked-pack-0.1.0.tgz' } };
export const DEPLOY_FILE = `name: shop
variables:
  API_KEY: required
  SESSION_SECRET: generate
environments:
  production:
    host: a.example.com
    branch: main
    url: https://a.example.com
  staging:
    host: b.example.com
    branch: it's-c++/$next
`;

export function makeProject(files) {
  const bin = { 'node_modules/.bin/baked-pack': { link: command } };
  return makeFolder({
    'package.json': MANIFEST,
    'package-lock.json': {},
    'public/index.html': 'Hello',
    ...bin,
    ...files,
  });
}

/** Runs `baked-pack generate ...args` in a new project. */
export function generate(args, files) {
  const cwd = makeProject(files);
  const { status, stdout, stderr } = cli(['generate', ...args], { cwd, env: { NODEJS_ORG_MIRROR: CLOSED_MIRROR } });
  assert.equal(status, 0, stderr);
  const read = (name) => fs.readFileSync(path.join(cwd, name), 'utf8');
  return {
    cwd,
    stdout,
    stderr,
    read,
    github: () => parse(read(WORKFLOW)),
    gitlab: () => parse(read('.gitlab-ci.yml')),
  };
}

export const commandsOf = (job) => job.steps.flatMap(({ run }) => run ?? []);
