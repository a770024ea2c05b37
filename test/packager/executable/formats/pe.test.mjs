import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { after, before, describe, test } from 'node:test';
import { archiveLimit } from '#packager/executable/formats/index';
import { FUSE } from '#packager/executable/node/examine';
import { parseTargets } from '#packager/executable/node/target';
import { runSignCommand } from '#packager/release/index';
import { pack } from '../../../support/executables.mjs';
import { makeFolder } from '../../../support/folders.mjs';
import { needs } from '../../../support/programs.mjs';
import { startWine } from '../../release/other-systems.mjs';
import { surroundings } from '../node/mirror.mjs';
import { onLinuxX64, realNode, startRealMirror } from '../node/real-nodes.mjs';
import { fill, openSlot, reportOf, takeSlotsAway } from './fill.mjs';

const ARCHIVE = Buffer.alloc(100_001, `${FUSE}:0 `);
const [TARGET] = parseTargets(['windows-x64']);

/** One picture in PNG form, larger than all of Node's, so that the resources need more room than they had. */
const PNG_START = Buffer.from('89504e470d0a1a0a0000000d4948445200000100000001000806000000', 'hex');
const PICTURE = Buffer.concat([PNG_START, Buffer.alloc(300_000, 'pixels')]);
const ICON = Buffer.concat([
  Buffer.from('000001000100' + '0000000001002000' + '00000000' + '16000000', 'hex'),
  PICTURE,
]);
ICON.writeUInt32LE(PICTURE.length, 14);

const folder = makeFolder({ 'app.ico': ICON, 'cut.ico': ICON.subarray(0, 1000), 'app.png': PICTURE });
const windows = {
  icon: path.join(folder, 'app.ico'),
  productName: 'Bäckerei "Shop"',
  description: 'Sells bread',
  company: 'Crumb & Co',
  copyright: '© 2026 Crumb',
  version: '1.2.70000-beta.4',
};

/** The bytes of each resource of a type, as llvm-readobj finds them. */
function resources(file, type) {
  const text = execFileSync('llvm-readobj', ['--coff-resources', file], { encoding: 'utf8', maxBuffer: 2 ** 27 });
  const block = text.split('Type: ').find((part) => part.startsWith(`${type} `));
  const hexOf = (dump) => [...dump.matchAll(/^ +[0-9A-F]+: ([0-9A-F ]+)/gm)].map(([, hex]) => hex.replaceAll(' ', ''));
  return block
    .split('Data (')
    .slice(1)
    .map((dump) => Buffer.from(hexOf(dump).join(''), 'hex'));
}

const headersOf = (file) => execFileSync('llvm-readobj', ['--file-headers', file], { encoding: 'utf8' });

describe('a Windows executable', {
  skip: onLinuxX64.skip || needs('wine', 'llvm-readobj', 'osslsigncode', 'openssl').skip,
}, () => {
  const around = surroundings();
  let wine;
  let file;
  const report = async (executable) => JSON.parse(await wine.run([executable]));
  const named = (draft) => {
    fs.renameSync(draft, `${draft}.exe`);
    return `${draft}.exe`;
  };

  before(async () => {
    process.env.NODEJS_ORG_MIRROR = await startRealMirror(['linux-x64']);
    wine = startWine();
    file = named(await fill(realNode('windows-x64'), ARCHIVE, around, { windows }));
  });
  after(() => wine?.stop());

  test('finds its archive', async () => {
    assert.deepEqual(await report(file), reportOf(ARCHIVE));
  });

  test("has the app's icon and details in place of Node's, and no signature", () => {
    assert.deepEqual(resources(file, 'ICON'), [PICTURE]);
    const [details] = resources(file, 'VERSIONINFO');
    const texts = details.toString('utf16le');
    for (const text of Object.values(windows).slice(1)) assert.ok(texts.includes(`\0${text}\0`), text);
    assert.doesNotMatch(texts, /node/i);
    const numbers = details.subarray(details.indexOf('bd04effe', 'hex') + 8);
    assert.deepEqual(
      [2, 0, 6, 4].map((offset) => numbers.readUInt16LE(offset)),
      [1, 2, 65535, 0],
    );
    assert.deepEqual(resources(file, 'MANIFEST'), resources(realNode('windows-x64'), 'MANIFEST'));
    assert.match(headersOf(file), /CertificateTableRVA: 0x0\s+CertificateTableSize: 0x0\s/);
  });

  test("finds its archive after the user's command has signed it", async () => {
    const [key, certificate] = ['key.pem', 'certificate.pem'].map((name) => path.join(folder, name));
    const request = [
      'req',
      '-x509',
      '-newkey',
      'rsa:2048',
      '-nodes',
      '-subj',
      '/CN=Test',
      '-addext',
      'extendedKeyUsage=codeSigning',
    ];
    execFileSync('openssl', [...request, '-keyout', key, '-out', certificate], { stdio: 'pipe' });
    const draft = await fill(realNode('windows-x64'), ARCHIVE, around, { windows });
    const sign = `osslsigncode sign -certs ${certificate} -key ${key} -in "$BAKED_PACK_FILE" -out "$BAKED_PACK_FILE.new"`;
    await runSignCommand(`${sign} && mv "$BAKED_PACK_FILE.new" "$BAKED_PACK_FILE"`, draft, TARGET);
    const { stdout } = spawnSync('osslsigncode', ['verify', '-CAfile', certificate, '-in', draft], {
      encoding: 'utf8',
    });
    assert.match(stdout, /^Signature verification: ok$/m);
    assert.deepEqual(await report(named(draft)), reportOf(ARCHIVE));
  });

  test('opens no console with --hide-console, and survives writing to one', async () => {
    const app = makeFolder({
      'index.js': 'console.log(1); console.error(2); require("fs").writeFileSync(process.argv[2], "ran");',
    });
    const hidden = `${pack(app, ['.', '--node', realNode('windows-x64'), '--hide-console'])}.exe`;
    assert.match(headersOf(hidden), /IMAGE_SUBSYSTEM_WINDOWS_GUI/);
    // `start` gives it no standard streams, as a double click does.
    await wine.run(['start', '/wait', '/unix', hidden, `Z:${path.join(app, 'note')}`], { cwd: app });
    assert.equal(fs.readFileSync(path.join(app, 'note'), 'utf8'), 'ran');
  });

  test('runs with an archive as large as the limit', async () => {
    const size = archiveLimit(TARGET);
    const { file: draft, slot } = await openSlot(realNode('windows-x64'), around, { windows });
    const end = Buffer.alloc(1e7, 'the end ');
    fs.writeSync(slot.fd, end, 0, end.length, slot.offset + size - end.length);
    await slot.finish(size);
    assert.deepEqual(await report(named(draft)), { ...reportOf(end), size });
  });

  test('is made by plain postject where there is no slot', async () => {
    await takeSlotsAway(around);
    const plain = named(await fill(realNode('windows-x64'), ARCHIVE, around, { windows }));
    assert.deepEqual(await report(plain), reportOf(ARCHIVE));
    assert.match(headersOf(plain), /CertificateTableSize: 0x0\s/);
  });

  test('is refused an icon that is missing, cut short or another kind of picture', async () => {
    const messages = { 'none.ico': /does not exist/, 'cut.ico': /not a whole \.ico/, 'app.png': /not a whole \.ico/ };
    for (const [name, message] of Object.entries(messages)) {
      const options = { windows: { icon: path.join(folder, name) } };
      await assert.rejects(openSlot(realNode('windows-x64'), around, options), { name: 'BuildError', message });
    }
  });
});
