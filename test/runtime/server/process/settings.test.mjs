import assert from 'node:assert/strict';
import { test } from 'node:test';
import { listen } from 'baked-pack/server';
import { parseCommandLine } from '#runtime/server/process/command-line';
import { resolveSettings, SERVER_FLAGS } from '#runtime/server/process/settings';
import { send, start, until } from '../static/client.mjs';
import { LOCAL, runApp, startApp } from './app.mjs';

const settingsOf = (argv, code = {}, env = {}) =>
  resolveSettings(code, parseCommandLine(argv, SERVER_FLAGS).values, env);

test('flags beat code, code beats the environment, and that beats the default', () => {
  const env = { PORT: '3\r' };
  const ports = [settingsOf(['-p', '0'], { port: 2 }, env), settingsOf([], { port: 2 }, env), settingsOf([], {}, env)];
  assert.deepEqual(
    [...ports, settingsOf([], {}, { PORT: '' })].map(({ port }) => port),
    [0, 2, 3, 3000],
  );
  assert.equal(settingsOf(['--no-ssl'], { ssl: true }).ssl, false);
  assert.equal(settingsOf([], { accessLog: false }, { BAKED_PACK_ACCESS_LOG: 'json' }).accessLog, false);
  assert.equal(settingsOf(['-p', '1'], {}, { PORT: 'nonsense' }).port, 1);
});

test('a socket wins over every port but the flag', () => {
  const env = { BAKED_PACK_SOCKET: '/run/a.sock', PORT: '/run/a.sock', BAKED_PACK_SOCKET_MODE: '660' };
  const { socket, socketMode } = settingsOf([], {}, env);
  assert.deepEqual([socket, socketMode], ['/run/a.sock', 0o660]);
  assert.equal(settingsOf([], { port: 80 }, env).socket, '/run/a.sock');
  assert.equal(settingsOf(['--port=80'], {}, env).socket, undefined);
});

test('a value may be attached, apart or, for the log, left out', () => {
  for (const argv of [['-p81'], ['-p', '81'], ['-p=81'], ['--port=81'], ['--port', '1', '--port', '81']]) {
    assert.equal(settingsOf(argv).port, 81);
  }
  const formats = [
    ['--access-log'],
    ['--access-log', '-s'],
    ['--access-log', 'json'],
    ['--access-log=off'],
    ['--no-access-log'],
  ];
  assert.deepEqual(
    formats.map((argv) => settingsOf(argv).accessLog),
    ['text', 'text', 'json', false, false],
  );
  assert.equal(settingsOf(['-b', '[::1]']).bind, '::1');
  assert.deepEqual(parseCommandLine(['a', '-s', '-', '--', '-p'], SERVER_FLAGS).positionals, ['a', '-', '-p']);
});

test('production listens on all addresses with no log, and development on loopback with one', (t) => {
  t.after(() => delete process.env.NODE_ENV);
  const defaults = (mode) => {
    process.env.NODE_ENV = mode;
    const { bind, accessLog } = settingsOf([]);
    return [bind, accessLog];
  };
  assert.deepEqual(defaults('production'), [undefined, false]);
  assert.deepEqual(defaults(''), ['127.0.0.1', 'text']);
});

test('a mistake is one line that names the value and the remedy', async (t) => {
  const { port } = await start(t, () => {});
  const mistakes = [
    [['--port', '70000'], `--port can't be "70000". Give a number from 0 to 65535.`],
    [['--port'], '--port needs a value. Write --port PORT.'],
    [['--bind', '--ssl'], '--bind needs a value. Write --bind ADDRESS.'],
    [['--ssl=yes'], '--ssl takes no value, but got "yes". Write --ssl alone.'],
    [['--worker', '2'], 'There is no flag --worker. Did you mean --workers?'],
    [['--constructor'], 'There is no flag --constructor. Run with --help for a list.'],
    [['--health-path', 'up'], `--health-path can't be "up". Give a URL path such as /healthz.`],
    [['--shutdown-timeout', '-1'], `--shutdown-timeout can't be "-1". Give a number of seconds.`],
    [['-p', '1', '--socket', 'a'], '--port and --socket are both given. Choose one.'],
    [[], `PORT can't be "http". Give a number from 0 to 65535.`, { env: { PORT: 'http' } }],
    [[], `The option "workers" can't be 1.5. Give a number up to 1024, or "auto".`, { code: '{ workers: 1.5 }' }],
    [
      [],
      "The app's flag --path clashes with the server's --port. Rename it.",
      { code: "{ flags: { path: { short: 'p' } } }" },
    ],
    [
      ['-b', '127.0.0.1', '-p', `${port}`],
      `Port ${port} is already in use. Stop the other server, or choose another with --port.`,
    ],
  ];
  for (const [args, line, setUp] of mistakes) {
    assert.deepEqual(runApp(args, setUp), { status: 1, stdout: '', stderr: `error: ${line}\n` });
  }
});

test("the app's own flags are in --help, and it gets their values", async (t) => {
  const flags =
    "{ greeting: { short: 'g', value: 'TEXT', default: 'hi', description: 'What to say' }, loud: { description: '' } }";
  const code = `{ flags: ${flags}, onFlags: (values, rest) => console.log(values.greeting, values.loud, rest) }`;
  const { status, stdout } = runApp(['--help'], { code });
  assert.equal(status, 0);
  assert.match(
    stdout,
    /^Usage: node(\.exe)? app.cjs \[options\]\n.*-p, --port PORT .*-g, --greeting TEXT +What to say \(default: hi\)\n/s,
  );
  const app = await startApp(t, [...LOCAL, '--loud', 'more'], { code });
  assert.equal(app.stdout, `hi true [ 'more' ]\nListening on http://127.0.0.1:${app.port}\n`);
});

test('the logger can be replaced, and the server reached before it listens', async (t) => {
  const logger = "{ info: (line) => console.log('mine:', line) }";
  const code = `{ logger: ${logger}, onServer: (server) => { server.keepAliveTimeout = 77_000; } }`;
  const app = await startApp(t, [...LOCAL, '--access-log'], { code });
  assert.equal((await send(app.port, '/', { connection: 'keep-alive' })).headers['keep-alive'], 'timeout=77');
  await until(() => /^mine: Listening .*\nmine: .* GET \/ 200 /.test(app.stdout));
});

test('listen takes a free port on loopback, reads no environment, handles no signal, and rejects on failure', async (t) => {
  process.env.BAKED_PACK_HEALTH_PATH = '/';
  t.after(() => delete process.env.BAKED_PACK_HEALTH_PATH);
  const listeners = process.listenerCount('SIGTERM');
  const { url, port, close } = await listen((_request, response) => response.end('mine'));
  t.after(close);
  assert.equal(url, `http://127.0.0.1:${port}`);
  assert.equal((await send(port, '/')).text, 'mine');
  assert.equal(process.listenerCount('SIGTERM'), listeners);
  await assert.rejects(
    listen(() => {}, { port }),
    /is already in use/,
  );
});
