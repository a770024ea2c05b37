import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { provideNode } from '#packager/executable/node/provide';
import { readHeader } from '#packager/executable/node/read-header';
import { parseTargets } from '#packager/executable/node/target';
import { makeFolder } from '../../../support/folders.mjs';
import { slow } from '../../../support/programs.mjs';
import { surroundings, tinyNode } from './mirror.mjs';
import { realNode, TARGETS, VERSION } from './real-nodes.mjs';

const nodeFileOf = (content) => path.join(makeFolder({ node: content }), 'node');
const provide = (nodeFile, options) => provideNode({ ...surroundings(), nodeFile, ...options });

test("each target's Node tells its system, processor and version without being run", slow, async () => {
  for (const name of TARGETS) {
    const { target, version, extraLibraries, libc } = await provide(realNode(name));
    const expectedLibc = name.startsWith('linux') ? 'glibc' : undefined;
    assert.deepEqual([target.name, version, extraLibraries, libc], [name, VERSION, [], expectedLibc]);
  }
});

test('a Node for FreeBSD decides the target', async () => {
  const { target } = await provide(nodeFileOf(tinyNode('98.0.0', { machine: 62, system: 9 })));
  assert.deepEqual(target, { name: 'freebsd-x64', platform: 'freebsd', arch: 'x64' });
});

test("a file that can't be a base gets an error that says why and names --node FILE", async () => {
  const cases = [
    ['#!/bin/sh\nexec volta run node "$@"\n', /it is a script/],
    [tinyNode('98.0.0', { fuse: '' }), /it lacks the fuse/],
    [tinyNode('98.0.0', { fuse: '1' }), /it already holds an app/],
    [tinyNode('20.11.1'), /it is Node 20\.11\.1, and assets need 20\.12\.0/],
    [tinyNode('98.0.0', { machine: 40 }), /a processor that baked-pack does not support/],
    [Buffer.from('cafebabe00000002', 'hex'), /it is a universal binary/],
    ['plain text', /it is not a program/],
    ['', /it is cut short/],
    [fs.readFileSync(realNode('linux-x64')).subarray(0, 100_000), /it is cut short/],
  ];
  for (const [content, message] of cases) {
    await assert.rejects(provide(nodeFileOf(content)), { name: 'BuildError', message, remedy: /--node FILE/ });
  }
  await assert.rejects(provide('no/such/node'), { message: 'The Node "no/such/node" does not exist.' });
  await assert.rejects(provide(makeFolder()), { message: /is no file/ });
});

test('--node must agree with --target and --node-version', async () => {
  const nodeFile = nodeFileOf(tinyNode('98.10.0'));
  const [target] = parseTargets(['windows-x64']);
  await assert.rejects(provide(nodeFile, { target }), { message: /is for linux-arm64, but the target is windows-x64/ });
  await assert.rejects(provide(nodeFile, { nodeVersion: '98.1' }), { message: /is version 98\.10\.0, but/ });
  assert.equal((await provide(nodeFile, { nodeVersion: '98' })).version, '98.10.0');
});

test('a Node is read once, and again after it is replaced', async (t) => {
  const nodeFile = nodeFileOf(tinyNode('98.0.0'));
  const around = surroundings();
  const reads = t.mock.method(fs.promises, 'readFile').mock;
  await provide(nodeFile, around);
  await provide(nodeFile, around);
  assert.equal(reads.callCount(), 1);
  fs.writeFileSync(nodeFile, tinyNode('98.10.0'));
  assert.equal((await provide(nodeFile, around)).version, '98.10.0');
});

test('a header of random bytes gets a verdict, never a crash', () => {
  const magic = fc.constantFrom('7f454c46020101000000000000000000' + '02003e00', 'cffaedfe0c000001', '4d5a');
  const verdictOnly = (start, rest) => {
    const verdict = readHeader(Buffer.concat([Buffer.from(start, 'hex'), rest]));
    return typeof verdict === 'string' || typeof verdict.target.name === 'string';
  };
  fc.assert(fc.property(magic, fc.uint8Array({ maxLength: 300, size: 'max' }), verdictOnly), { seed: 7, numRuns: 500 });
});
