import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { parseTargets } from '#packager/executable/node/target';
import { executableName, writeReleaseFiles } from '#packager/release/index';
import { makeFolder } from '../../support/folders.mjs';
import { needs } from '../../support/programs.mjs';
import { setEnv, sha256 } from '../executable/node/mirror.mjs';
import { readValidSbom } from './sbom-schema.mjs';

const NAME = '@crumb/bäcker shop';
const TARGETS = parseTargets(['linux-x64', 'windows-arm64']);

const installed = (name, license, files) => ({ name, version: '1.0.0+x', license, folder: makeFolder(files) });
const PACKAGES = [
  installed('@scope/dual', '(MIT OR Apache-2.0)', {
    'LICENSE-MIT': '\uFEFFFirst\r\nterms\r\n',
    NOTICE: 'A notice',
    'license.js': 'code',
  }),
  installed('latin', 'BSD', { 'licence.txt': Buffer.from('© José', 'latin1') }),
  installed('wide', 'SEE LICENSE IN LICENSES', { 'LICENSES/Own.txt': Buffer.from('\uFEFFWide terms', 'utf16le') }),
  installed('readme', 'ISC', { 'README.md': '# readme\n\n## License\n\nReadme terms\n\n## Thanks\nTo all' }),
  installed('linked', undefined, { LICENSE: { link: path.join(makeFolder({ key: 'A secret' }), 'key') } }),
  { name: 'vendored', version: '2.0.0', license: 'MIT', licenseText: 'Vendored terms' },
];

async function release({ readLicense = () => "Node's terms", packages = PACKAGES, archives = true } = {}) {
  const outDir = makeFolder();
  const executables = TARGETS.map((target, index) => {
    const file = path.join(outDir, executableName(NAME, target));
    fs.writeFileSync(file, `A program for ${target.name}`);
    const node = { target, version: '22.1.0', id: sha256(target.name), readLicense };
    return { file, node, packages: index === 0 ? packages : packages.filter(({ name }) => name === 'latin') };
  });
  const written = await writeReleaseFiles({
    outDir,
    name: NAME,
    version: '3.1.0',
    license: 'UNLICENSED',
    executables,
    archives,
  });
  const read = (name) => fs.readFileSync(path.join(outDir, name), 'utf8');
  return { outDir, written, read };
}

test('sha256sum accepts SHA256SUMS, which lists every other file', needs('sha256sum'), async () => {
  const { outDir, written } = await release();
  const stems = ['bäcker shop-linux-x64', 'bäcker shop-windows-arm64'];
  const companions = [
    'THIRD-PARTY-NOTICES.txt',
    `${stems[0]}.cdx.json`,
    `${stems[0]}.tar.gz`,
    `${stems[1]}.cdx.json`,
    `${stems[1]}.zip`,
  ];
  assert.deepEqual(
    written,
    ['SHA256SUMS', ...companions].map((name) => path.join(outDir, name)),
  );
  const listed = [...companions, stems[0], `${stems[1]}.exe`].sort();
  const output = execFileSync('sha256sum', ['--check', '--strict', 'SHA256SUMS'], { cwd: outDir, encoding: 'utf8' });
  assert.equal(output, listed.map((name) => `${name}: OK\n`).join(''));
  assert.deepEqual(fs.readdirSync(outDir).sort(), ['SHA256SUMS', ...listed]);
});

test('archives are written only on request', async () => {
  assert.doesNotMatch((await release({ archives: false })).written.join(), /\.zip|\.tar/);
});

test('tar and unzip give back the program, executable, and the notices', needs('tar', 'unzip'), async () => {
  const { outDir, read } = await release();
  const cases = [
    [['tar', '-xzpf', `${outDir}/bäcker shop-linux-x64.tar.gz`], 'bäcker shop', 'A program for linux-x64'],
    [['unzip', `${outDir}/bäcker shop-windows-arm64.zip`], 'bäcker shop.exe', 'A program for windows-arm64'],
  ];
  for (const [[program, ...args], name, content] of cases) {
    const cwd = makeFolder();
    execFileSync(program, args, { cwd, env: { ...process.env, LC_ALL: 'C.UTF-8' } });
    const found = fs
      .readdirSync(cwd)
      .sort()
      .map((entry) => {
        const file = path.join(cwd, entry);
        return [entry, fs.statSync(file).mode & 0o777, fs.readFileSync(file, 'utf8')];
      });
    assert.deepEqual(found, [
      ['THIRD-PARTY-NOTICES.txt', 0o644, read('THIRD-PARTY-NOTICES.txt')],
      [name, 0o755, content],
    ]);
  }
});

test('the files are the same in another folder, time zone and order of packages', async (t) => {
  const first = await release();
  setEnv(t, { TZ: 'Pacific/Auckland' });
  assert.equal((await release({ packages: PACKAGES.toReversed() })).read('SHA256SUMS'), first.read('SHA256SUMS'));
});

test('each executable has a valid SBOM of what is in it', async () => {
  const { outDir } = await release({ packages: [...PACKAGES, PACKAGES[0], { name: 'unversioned', version: '' }] });
  const linux = await readValidSbom(path.join(outDir, 'bäcker shop-linux-x64.cdx.json'));
  const { name, version, hashes, licenses } = linux.metadata.component;
  assert.deepEqual([name, version, hashes[0].content], [NAME, '3.1.0', sha256('A program for linux-x64')]);
  assert.deepEqual(licenses, [{ license: { name: 'UNLICENSED' } }]);
  const duals = linux.components.filter((component) => component.name === '@scope/dual');
  assert.deepEqual(
    duals.map(({ purl, licenses: terms }) => [purl, terms]),
    [['pkg:npm/%40scope/dual@1.0.0%2Bx', [{ expression: '(MIT OR Apache-2.0)' }]]],
  );
  const windows = await readValidSbom(path.join(outDir, 'bäcker shop-windows-arm64.cdx.json'));
  assert.deepEqual(
    windows.components.map((component) => component.name),
    ['node', 'baked-pack', 'latin'],
  );
  assert.notEqual(windows.serialNumber, linux.serialNumber);
});

test('the notices have each licence once, however it was saved, and follow no link', async () => {
  const [, ...parts] = (await release())
    .read('THIRD-PARTY-NOTICES.txt')
    .split(/^={80}$/m)
    .map((part) => part.trim());
  const sections = parts.flatMap((title, index) => (index % 2 === 0 ? [[title, parts[index + 1]]] : []));
  assert.match(sections.splice(2, 1).join('\n'), /^baked-pack .*MIT License/);
  assert.deepEqual(sections, [
    ['Node.js 22.1.0', "Node's terms"],
    ['@scope/dual 1.0.0+x ((MIT OR Apache-2.0))', 'First\nterms\n\nA notice'],
    ['latin 1.0.0+x (BSD)', '© José'],
    ['linked 1.0.0+x', 'The package states no licence.'],
    ['readme 1.0.0+x (ISC)', 'From its README:\n\nReadme terms'],
    ['vendored 2.0.0 (MIT)', 'Vendored terms'],
    ['wide 1.0.0+x (SEE LICENSE IN LICENSES)', 'Wide terms'],
  ]);
});

test('a Node without its LICENSE gets its own terms, and the address of the rest', async () => {
  const notices = (await release({ readLicense: () => undefined })).read('THIRD-PARTY-NOTICES.txt');
  assert.match(
    notices,
    /Copyright Node\.js contributors.*\n\nPermission is hereby granted[\s\S]*blob\/v22\.1\.0\/LICENSE/,
  );
});

test('a failure leaves the earlier files, and no drafts', async () => {
  const outDir = makeFolder({ SHA256SUMS: 'earlier' });
  const node = { target: TARGETS[0], version: '22.1.0', readLicense: () => '' };
  const executables = [{ file: path.join(outDir, 'missing'), node, packages: [] }];
  await assert.rejects(writeReleaseFiles({ outDir, name: 'app', executables, archives: true }), { code: 'ENOENT' });
  assert.deepEqual(fs.readdirSync(outDir), ['SHA256SUMS']);
  assert.equal(fs.readFileSync(path.join(outDir, 'SHA256SUMS'), 'utf8'), 'earlier');
});
