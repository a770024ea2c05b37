// Takes nginx's connections while no release runs, and passes them on, in order, once `current` has moved away again.
// It is loaded as probe.cjs is. It ends when its folder is gone and the last of its connections has closed.
const { Worker } = require('node:worker_threads');

/** Runs in a thread of its own, from its source text. */
function host() {
  const fs = require('node:fs');
  const net = require('node:net');
  const { current, room, ended } = require('node:worker_threads').workerData;
  const LOOK_EVERY_MS = 10;
  /** For a connection that nginx has made and this thread has not yet taken. */
  const LINGER_MS = 1000;
  /** As many as the system allows. */
  const BACKLOG = 65_535;
  const waiting = [];
  let isConnecting = false;

  function join(visitor, app) {
    visitor.pipe(app).pipe(visitor);
    visitor.on('close', () => app.destroy());
    // An app may answer and hang up before it has read the whole request.
    app.on('close', () => visitor.unpipe(app).resume().end());
  }

  function admitNext() {
    if (isConnecting || waiting.length === 0 || fs.readlinkSync(current) === room) return;
    isConnecting = true;
    const app = net.connect({ path: `${current}/app.sock`, allowHalfOpen: true });
    const finish = (error) => {
      app.off('connect', finish).off('error', finish);
      isConnecting = false;
      // The app's own queue is full, so the visitor keeps its place.
      if (error?.code === 'EAGAIN') return;
      if (error) waiting.shift().destroy();
      else join(waiting.shift(), app);
      admitNext();
    };
    app.on('connect', finish).on('error', finish);
    app.on('error', () => {});
  }

  const server = net.createServer({ allowHalfOpen: true, pauseOnConnect: true }, (visitor) => {
    waiting.push(visitor.on('error', () => {}));
  });
  server.listen({ path: 'draft', backlog: BACKLOG, readableAll: true, writableAll: true }, () => {
    fs.renameSync('draft', 'app.sock');
    let goneAt;
    const timer = setInterval(() => {
      admitNext();
      if (!fs.existsSync('app.sock')) goneAt ??= Date.now();
      if (goneAt === undefined || Date.now() - goneAt < LINGER_MS || waiting.length > 0) return;
      clearInterval(timer);
      server.close();
    }, LOOK_EVERY_MS);
  });
  process.on('exit', () => {
    Atomics.store(ended, 0, 1);
    Atomics.notify(ended, 0);
  });
}

const { DEPLOY_FOLDER: folder, WAITING_ROOM: room } = process.env;
// The socket's full path could be too long to bind.
process.chdir(`${folder}/${room}`);
const ended = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
const workerData = { current: `${folder}/current`, room, ended };
new Worker(`(${host})()`, { eval: true, env: {}, execArgv: [], workerData });
Atomics.wait(ended, 0, 0);
process.exit(0);
