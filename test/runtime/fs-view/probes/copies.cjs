const fs = require('node:fs');
const path = require('node:path');
const { promisify } = require('node:util');

function snapshot(place) {
  const stats = fs.lstatSync(place, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats && [stats.mode, fs.readFileSync(place)];
  return fs.readdirSync(place).map((name) => [name, snapshot(path.join(place, name))]);
}

module.exports = async ({ folder, scratch, probe, outcome }) => {
  const target = `${scratch}/copy`;
  const recursive = true;
  const cases = [
    ['copyFile', 'run.sh'],
    ['copyFile', 'big.txt', undefined, 'older'],
    ['copyFile', 'empty'],
    ['copyFile', 'a.txt', fs.constants.COPYFILE_EXCL, 'older'],
    ['copyFile', 'missing'],
    ['cp', 'run.sh'],
    ['cp', 'sub'],
    ['cp', 'sub', { recursive }],
    ['cp', 'sub', { recursive }, 'older'],
    ['cp', 'sub', { recursive, filter: (source) => !source.endsWith('deep') }],
    ['cp', 'sub', { recursive, filter: async (source) => !source.endsWith('.txt') }],
    ['cp', 'a.txt', {}, 'older'],
    ['cp', 'a.txt', { force: false }, 'older'],
    ['cp', 'a.txt', { force: false, errorOnExist: true }, 'older'],
    ['cp', 'missing'],
  ];
  for (const [index, [name, source, options, existing]] of cases.entries()) {
    const forms = { sync: fs[`${name}Sync`], callback: promisify(fs[name]), promise: fs.promises[name] };
    for (const [form, copy] of Object.entries(forms)) {
      if (existing) fs.writeFileSync(target, existing);
      const args = [`${folder}/${source}`, target, ...(options ? [options] : [])];
      await probe(`${name} ${index} ${form}`, async () => [await outcome(() => copy(...args)), snapshot(target)]);
      fs.rmSync(target, { recursive, force: true });
    }
  }
  await probe('copy into a missing folder', () => fs.copyFileSync(`${folder}/a.txt`, `${scratch}/no/a.txt`));
  await probe('cp into a missing folder', () => [
    fs.cpSync(`${folder}/a.txt`, `${scratch}/x/y/a`),
    snapshot(`${scratch}/x`),
  ]);
  await probe('timestamps', () => {
    fs.cpSync(`${folder}/a.txt`, target, { preserveTimestamps: true });
    return Math.abs(fs.statSync(target).mtimeMs - fs.statSync(`${folder}/a.txt`).mtimeMs) < 2;
  });
  await probe('mkdir -p of a folder that exists', () => fs.mkdirSync(`${folder}/sub`, { recursive }));
  await probe('mkdir of a folder that exists', () => fs.mkdirSync(`${folder}/sub`));
  await probe('rm -f of a missing file', () => fs.rmSync(`${folder}/missing`, { force: true }));
  await probe('unlink of a missing file', () => fs.unlinkSync(`${folder}/missing`));
};
