import { connect } from 'node:net';
import { dirname, resolve as resolvePath } from 'node:path';
import { errorCode, ServerError } from './server-error';

/** The size of sun_path, less its closing NUL. A longer path would be cut short without a word. */
const MAX_PATH_BYTES = process.platform === 'linux' ? 107 : 103;
const DRAFT_RADIX = 36;

/** In an executable, loading node:fs installs the view of baked files, which a server on a port can do without. */
const fs = (): typeof import('node:fs') => require('node:fs');

/** "live", or the code of the error that a client gets. */
function probe(file: string): Promise<string | undefined> {
  return new Promise((resolve) => {
    const client = connect(file, () => {
      client.destroy();
      resolve('live');
    });
    client.on('error', (error) => resolve(errorCode(error)));
  });
}

function identify(file: string): string | undefined {
  const stats = fs().lstatSync(file, { bigint: true, throwIfNoEntry: false });
  return stats && `${stats.dev}:${stats.ino}`;
}

/**
 * The name of a Unix socket. The server binds to `draft`, which is then renamed: so the socket appears with its mode
 * already set, and libuv, which unlinks the name it bound to, can't remove a successor's socket.
 */
export class SocketFile {
  readonly draft: string;
  private readonly absolute: string;
  private identity: string | undefined;

  constructor(
    private readonly file: string,
    private readonly mode: number | undefined,
  ) {
    this.absolute = resolvePath(file);
    // Not the process ID, which containers that share a folder have in common.
    const name = `.${Math.random().toString(DRAFT_RADIX).slice(2, 8)}`;
    this.draft = `${dirname(file)}/${name}`;
  }

  /** Refuses a path that is taken by anything but a socket that nobody listens on. */
  async check(): Promise<void> {
    const { file, draft } = this;
    if (Math.max(Buffer.byteLength(file), Buffer.byteLength(draft)) > MAX_PATH_BYTES) {
      throw new ServerError(`The socket path "${file}" is too long.`, `Keep it within ${MAX_PATH_BYTES} bytes.`);
    }
    if (!fs().existsSync(dirname(file))) {
      throw new ServerError(`The folder of the socket "${file}" does not exist.`, 'Create it, or choose another path.');
    }
    if (!fs().existsSync(file)) return;
    if (!fs().statSync(file).isSocket()) {
      throw new ServerError(`"${file}" exists and is no socket.`, 'Remove it, or choose another path.');
    }
    const state = await probe(file);
    if (state === 'ECONNREFUSED' || state === 'ENOENT') return;
    const problem = state === 'EACCES' ? 'belongs to another user' : 'is already in use';
    throw new ServerError(`The socket "${file}" ${problem}.`, 'Stop the other server, or choose another path.');
  }

  /** Gives a newly bound draft its real name. */
  publish(): void {
    if (!fs().existsSync(this.draft)) return;
    try {
      if (this.mode !== undefined) fs().chmodSync(this.draft, this.mode);
      this.identity = identify(this.draft);
      fs().renameSync(this.draft, this.absolute);
    } catch (error) {
      fs().rmSync(this.draft, { force: true });
      const cause = `Can't put a socket at "${this.file}" (${errorCode(error)}).`;
      throw new ServerError(cause, 'Remove what is there, or choose another path.');
    }
  }

  /** Call it while the socket is still open: after that, another file may get the same inode. */
  withdraw(): void {
    try {
      if (this.identity !== undefined && identify(this.absolute) === this.identity) fs().unlinkSync(this.absolute);
    } catch {
      // A process that has dropped its privileges leaves a stale socket, which the next one replaces.
    }
    this.identity = undefined;
  }
}

/** Undefined for a port, and for a named pipe of Windows, which is no file. */
export async function claimSocketFile(
  file: string | undefined,
  mode: number | undefined,
): Promise<SocketFile | undefined> {
  if (file === undefined || process.platform === 'win32') return undefined;
  const socketFile = new SocketFile(file, mode);
  await socketFile.check();
  return socketFile;
}
