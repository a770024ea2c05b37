const fs = require('node:fs');
const path = require('node:path');
const { pathToFileURL } = require('node:url');
const { promisify } = require('node:util');

const sorted = (items) => items.sort((left, right) => (JSON.stringify(left) < JSON.stringify(right) ? -1 : 1));

module.exports = async ({ folder, probe, inAllForms }) => {
  const names = [
    ...['a.txt', 'empty', 'big.txt', 'noise.bin', 'run.sh', 'café ü.txt', 'sub', 'sub/', 'sub/.', 'sub/deep/c.json'],
    ...['sub//b.txt', 'sub/../a.txt', './sub/deep/..', 'missing', 'missing/below', 'a.txt/below'],
    ...(fs.existsSync(`${folder}/links`) ? ['links/file', 'links/folder', 'links/folder/', 'links/folder/c.json'] : []),
  ];
  const places = Object.fromEntries(names.map((name) => [name, `${folder}/${name}`]));
  places.buffer = Buffer.from(`${folder}/a.txt`);
  places.url = pathToFileURL(`${folder}/café ü.txt`);
  places['missing url'] = pathToFileURL(`${folder}/missing`);
  places.relative = path.relative('.', `${folder}/a.txt`);
  places.nul = `${folder}/a.txt\0`;

  for (const [title, place] of Object.entries(places)) {
    await inAllForms(title, 'readFile', [place]);
    for (const name of ['stat', 'lstat', 'access', 'readlink', 'realpath', 'readdir'])
      await inAllForms(title, name, [place]);
    await inAllForms(`${title} X_OK`, 'access', [place, fs.constants.X_OK]);
    await inAllForms(`${title} bigint`, 'stat', [place, { bigint: true }]);
    await inAllForms(title, 'statfs', [place], (stats) => [stats.constructor.name, Object.keys(stats)]);
    await probe(`existsSync: ${title}`, () => fs.existsSync(place));
    await probe(`exists: ${title}`, () => promisify(fs.exists)(place));
    await probe(`realpathSync.native: ${title}`, () => fs.realpathSync.native(place));
    await probe(`realpath.native: ${title}`, () => promisify(fs.realpath.native)(place));
  }
  for (const name of ['a.txt/', 'a.txt/..', 'links/folder/../b.txt']) {
    await inAllForms(name, 'readFile', [`${folder}/${name}`]);
    await inAllForms(name, 'stat', [`${folder}/${name}`]);
  }
  const climbingOut = `${folder}${'/..'.repeat(folder.split('/').length)}${process.cwd()}`;
  if (process.platform !== 'win32')
    await inAllForms('climbing out', 'stat', [climbingOut], (stats) => stats.ino === fs.statSync('.').ino);

  for (const name of ['stat', 'lstat']) await inAllForms('no entry', name, [places.missing, { throwIfNoEntry: false }]);
  for (const options of ['utf8', 'latin1', 'base64', { encoding: 'hex' }, { flag: 'rs' }, null, 'nonsense']) {
    await inAllForms(JSON.stringify(options), 'readFile', [places.url, options]);
  }
  await inAllForms('aborted', 'readFile', [places.url, { signal: AbortSignal.abort() }]);
  await probe('aborted later', () => {
    const controller = new AbortController();
    const reading = fs.promises.readFile(places.url, { signal: controller.signal });
    controller.abort();
    return reading;
  });
  await probe('no callback', () => fs.readFile(places.url));
  await probe('a callback comes after microtasks', async () => {
    const order = [];
    await new Promise((resolve) => {
      fs.stat(folder, () => resolve(order.push('callback')));
      Promise.resolve().then(() => order.push('microtask'));
    });
    return order;
  });
  await probe('a changed buffer', () => [
    fs.readFileSync(places['noise.bin']).fill(0),
    fs.readFileSync(places['noise.bin']),
  ]);
  await probe(
    'inodes differ',
    () => new Set(['a.txt', 'empty', 'sub'].map((name) => fs.statSync(places[name]).ino)).size,
  );
  await inAllForms('buffer encoding', 'realpath', [places.sub, 'buffer'], (name) => [Buffer.isBuffer(name), `${name}`]);

  for (const options of [
    'buffer',
    'hex',
    { withFileTypes: true },
    { recursive: true },
    { recursive: true, withFileTypes: true },
  ]) {
    await inAllForms(JSON.stringify(options), 'readdir', [places.sub, options], sorted);
  }
  await probe('all names', () => sorted(fs.readdirSync(folder, { recursive: true })));
  await probe('all entries', () => sorted(fs.readdirSync(folder, { recursive: true, withFileTypes: true })));
  if (fs.globSync) {
    await probe('globSync', () => fs.globSync('sub/**/*.{txt,json}', { cwd: folder }).sort());
    await probe('glob', async () => (await promisify(fs.glob)(`${folder}/*.txt`)).sort());
    await probe('promises.glob', async () => (await Array.fromAsync(fs.promises.glob(`${folder}/sub/**`))).sort());
  }

  await probe('Dir', async () => {
    const dir = fs.opendirSync(places.sub);
    const items = [dir.readSync(), await dir.read()];
    const last = await new Promise((resolve) => dir.read((...values) => resolve(values)));
    await dir.close();
    return [dir instanceof fs.Dir, dir.path, sorted(items), last];
  });
  await probe('Dir in a loop', async () => {
    const dir = await fs.promises.opendir(places.sub, { recursive: true });
    const items = [];
    for await (const item of dir) items.push(item);
    return [sorted(items), await dir.close().catch((error) => error)];
  });
  for (const name of ['missing', 'a.txt']) await probe(`opendir: ${name}`, () => fs.promises.opendir(places[name]));
  await probe('openAsBlob', async () => {
    const blob = await fs.openAsBlob(places['a.txt'], { type: 'text/plain' });
    return [blob.size, blob.type, await blob.slice(2).text()];
  });
  await probe('names and lengths', () =>
    ['readFile', 'statSync', 'read'].map((name) => [fs[name].name, fs[name].length]),
  );

  await probe('watch', () => new Promise((resolve) => fs.watch(folder).unref().ref().on('close', resolve).close()));
  await probe('watch a missing file', () => fs.watch(places.missing));
  await probe('promises.watch', () => fs.promises.watch(folder, { signal: AbortSignal.timeout(1) }).next());
  await probe('watchFile', () => {
    const watcher = fs.watchFile(places['a.txt'], () => process.exit(1));
    fs.unwatchFile(places['a.txt']);
    return typeof watcher.unref;
  });
};
