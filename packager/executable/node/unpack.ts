// Takes single files out of Node's archives. No name in an archive ever becomes a path on disk.
import { once } from 'node:events';
import fs from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { promisify } from 'node:util';
import zlib from 'node:zlib';
import tar from 'tar-stream';
import yauzl from 'yauzl';
import { withWriteStream } from '../../disk/write-stream';

/** Where to write each wanted member, by its name below the archive's top folder. */
type Wanted = Readonly<Record<string, string>>;

function destination(wanted: Wanted, member: string): string | undefined {
  const name = member.replace(/^(\.\/)?[^/]+\//, '');
  return Object.hasOwn(wanted, name) ? wanted[name] : undefined;
}

export async function unpackTarGz(archive: string, wanted: Wanted): Promise<void> {
  const members = tar.extract();
  async function takeMembers(): Promise<void> {
    for await (const member of members) {
      const file = member.header.type === 'file' && destination(wanted, member.header.name);
      if (file) await withWriteStream(file, (sink) => pipeline(member as AsyncIterable<Buffer>, sink));
      else member.resume();
    }
  }
  const inflate = zlib.createGunzip({ chunkSize: 2 ** 20 });
  const source = fs.createReadStream(archive);
  const closed = new Promise<void>((resolve) => source.once('close', resolve));
  const taking = takeMembers();
  try {
    await Promise.all([pipeline(source, inflate, members), taking]);
  } finally {
    // Files may still be open when the archive turns out to be broken, and Windows would then keep their folder.
    await Promise.all([closed, taking.catch(() => {})]);
  }
}

export async function unpackZip(archive: string, wanted: Wanted): Promise<void> {
  const zip = await promisify<string, yauzl.Options, yauzl.ZipFile>(yauzl.open)(archive, { autoClose: false });
  try {
    const entries: yauzl.Entry[] = [];
    await once(
      zip.on('entry', (entry) => entries.push(entry)),
      'end',
    );
    for (const entry of entries) {
      const file = destination(wanted, entry.fileName);
      if (!file) continue;
      const content = await new Promise<NodeJS.ReadableStream>((resolve, reject) => {
        zip.openReadStream(entry, (error, stream) => (error ? reject(error) : resolve(stream)));
      });
      await withWriteStream(file, (sink) => pipeline(content, sink));
    }
  } finally {
    zip.close();
  }
}
