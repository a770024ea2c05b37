const fs = require('node:fs');
const { buffer: collect } = require('node:stream/consumers');
const { promisify } = require('node:util');

module.exports = async ({ folder, probe, outcome }) => {
  const [small, big] = [`${folder}/a.txt`, `${folder}/big.txt`];
  const four = () => Buffer.alloc(4);
  const readForms = [
    () => [four()],
    () => [four(), 1, 2, null],
    () => [four(), 0, 4, 3],
    () => [four(), 0, 4, 3n],
    () => [four(), 0, 4, -1],
    () => [four(), 0, 4, 1000],
    () => [four(), 0, 0, 0],
    () => [four(), { offset: 1, position: 5 }],
    () => [new Uint16Array(new ArrayBuffer(8), 2, 2), 0, 4, 0],
    () => [four(), 0, 5, 0],
    () => [four(), -1, 1, 0],
    () => [four(), 0, 1, 'start'],
    () => [{ buffer: four(), length: 2 }],
    () => [],
  ];
  for (const [index, form] of readForms.entries()) {
    const descriptor = await promisify(fs.open)(small);
    const handle = await fs.promises.open(small);
    const args = form();
    if (ArrayBuffer.isView(args[0]))
      await probe(`readSync ${index}`, () => [fs.readSync(descriptor, ...args), args[0]]);
    await probe(`read ${index}`, () => promisify(fs.read)(descriptor, ...form()));
    // Before Node 22, a FileHandle ignores any position that is not a number.
    if (!['bigint', 'string'].includes(typeof args[3]))
      await probe(`handle.read ${index}`, () => handle.read(...form()));
    await probe(`the rest after read ${index}`, async () => [
      fs.readFileSync(descriptor, 'utf8'),
      await handle.readFile(),
    ]);
    await promisify(fs.close)(descriptor);
    await handle.close();
  }

  const descriptor = fs.openSync(small, fs.constants.O_RDONLY);
  await probe('fstat', async () => [fs.fstatSync(descriptor), await promisify(fs.fstat)(descriptor, { bigint: true })]);
  await probe('readv', () => promisify(fs.readv)(descriptor, [four(), four()], 1));
  await probe('readvSync', () => [
    fs.readvSync(descriptor, [four(), Buffer.alloc(99)]),
    fs.readvSync(descriptor, [four()]),
  ]);
  await probe('write', () => fs.writeSync(descriptor, 'x'));
  await probe('ftruncate', () => fs.ftruncateSync(descriptor));
  // Windows refuses it for a file that is open only for reading.
  if (process.platform !== 'win32') await probe('fsync', () => fs.fsyncSync(descriptor));
  fs.close(descriptor);
  await probe('closed twice', () => {
    const other = fs.openSync(small);
    fs.closeSync(other);
    fs.closeSync(other);
  });
  await probe('a folder', async () => {
    const opened = fs.openSync(folder, 'r');
    return [fs.fstatSync(opened), await outcome(() => fs.readSync(opened, four())), fs.closeSync(opened)];
  });
  if (fs.constants.O_DIRECTORY) await probe('O_DIRECTORY', () => fs.openSync(small, fs.constants.O_DIRECTORY));
  await probe('open a missing file', () => fs.promises.open(`${folder}/missing`));

  for (const options of [
    {},
    { start: 700_000, end: 1_500_000 },
    { start: 1e9 },
    { end: 0 },
    { highWaterMark: 99_999 },
  ]) {
    const title = JSON.stringify(options);
    await probe(`stream ${title}`, () => collect(fs.createReadStream(big, options)));
    await probe(`stream of fd ${title}`, () =>
      collect(fs.createReadStream(null, { ...options, fd: fs.openSync(big) })),
    );
    await probe(`stream of handle ${title}`, async () => {
      const handle = await fs.promises.open(big);
      return [await collect(handle.createReadStream(options)), handle.fd];
    });
  }
  await probe('stream events', async () => {
    const events = [];
    const stream = new fs.ReadStream(small, 'utf8');
    for (const name of ['open', 'ready', 'data', 'end']) stream.on(name, () => events.push(name));
    await new Promise((resolve) => stream.on('close', resolve));
    return [events, stream.path, stream.bytesRead];
  });
  for (const name of ['missing', 'sub'])
    await probe(`stream of ${name}`, () => collect(fs.createReadStream(`${folder}/${name}`)));

  const handleUses = {
    stat: (handle) => handle.stat(),
    readv: (handle) => handle.readv([four(), four()], 2),
    'as a path': (handle) => fs.promises.readFile(handle, 'utf8'),
    'as an option': (handle) => collect(fs.createReadStream(null, { fd: handle })),
    'web stream': (handle) => collect(handle.readableWebStream()),
    write: (handle) => handle.write('x'),
    'after close': (handle) => handle.close().then(() => handle.read()),
    dispose: (handle) => handle[Symbol.asyncDispose]().then(() => handle.fd),
    async readLines(handle) {
      const lines = [];
      for await (const line of handle.readLines()) lines.push(line);
      return lines;
    },
  };
  for (const [title, use] of Object.entries(handleUses)) {
    const handle = await fs.promises.open(small);
    await probe(`handle: ${title}`, () => use(handle));
    await handle.close();
  }
};
