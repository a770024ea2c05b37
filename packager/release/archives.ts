// Both formats get fixed dates and owners, so that the same files give the same bytes.
import fs from 'node:fs';
import { pipeline } from 'node:stream/promises';
import zlib from 'node:zlib';
import tar from 'tar-stream';
import yazl from 'yazl';
import { withWriteStream } from '../disk/write-stream';

export interface Member {
  readonly name: string;
  readonly file: string;
  readonly mode: number;
}

/** GNU tar warns of a file that is dated 1970, and zip can't express it. */
const YEAR = 2000;
const CHUNK_SIZE = 2 ** 20;

export async function writeTarGz(output: string, members: readonly Member[]): Promise<void> {
  const archive = tar.pack();
  async function addMembers(): Promise<void> {
    for (const { name, file, mode } of members) {
      const entry = archive.entry({ name, mode, size: fs.statSync(file).size, mtime: new Date(Date.UTC(YEAR, 0)) });
      await pipeline(fs.createReadStream(file, { highWaterMark: CHUNK_SIZE }), entry);
    }
    archive.finalize();
  }
  const gzip = zlib.createGzip({ chunkSize: CHUNK_SIZE });
  await withWriteStream(output, (sink) => Promise.all([pipeline(archive, gzip, sink), addMembers()]));
}

export async function writeZip(output: string, members: readonly Member[]): Promise<void> {
  const archive = new yazl.ZipFile();
  // A zip's dates are in local time, so a local date gives the same bytes in every time zone.
  const dating = { mtime: new Date(YEAR, 0), forceDosTimestamp: true };
  for (const { name, file, mode } of members)
    archive.addFile(file, name, { ...dating, mode: fs.constants.S_IFREG | mode });
  archive.end();
  await withWriteStream(output, (sink) => {
    archive.on('error', (error: Error) => sink.destroy(error));
    return pipeline(archive.outputStream, sink);
  });
}
