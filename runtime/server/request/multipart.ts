import type { IncomingMessage } from 'node:http';
import type { Readable } from 'node:stream';
import type { BusboyHeaders, BusboyInstance } from '@fastify/busboy';
import { HttpError } from '../errors/http-error';
import { addField, type Fields, noFields } from './fields';
import type { BodyLimits } from './limits';
import { discardBody, readChunks } from './read-body';
import { type UploadedFile, type UploadFolder, uploadedFile } from './uploads';

export interface MultipartForm {
  readonly fields: Fields;
  readonly files: UploadedFile[];
}

/** A part has two or three headers, and the longest holds the name of a file. */
const PART_HEAD = { headerPairs: 16, headerSize: 8192 };

function malformed(cause: unknown): HttpError {
  return new HttpError(400, `The multipart form is malformed: ${(cause as Error).message}`, { cause });
}

/** Browsers write a quote in a name as "%22", and leave every other percent sign as it is. */
function unescaped(name = ''): string {
  return name.replaceAll('%22', '"');
}

function createParser(req: IncomingMessage, { bytes, fields, files }: BodyLimits): BusboyInstance {
  const { Busboy }: typeof import('@fastify/busboy') = require('@fastify/busboy');
  const limits = { ...PART_HEAD, fieldSize: bytes, fields, files, parts: fields + files };
  try {
    return new Busboy({ headers: req.headers as BusboyHeaders, limits });
  } catch (error) {
    throw malformed(error);
  }
}

/** Streams the form's files into `folder`, which the caller removes whatever happens. */
export function readMultipart(req: IncomingMessage, limits: BodyLimits, folder: UploadFolder): Promise<MultipartForm> {
  return new Promise((resolve, reject) => {
    const parser = createParser(req, limits);
    const fields = noFields();
    const files: Promise<UploadedFile | undefined>[] = [];
    let failed = false;
    const fail = (error: unknown): void => {
      if (!failed) discardBody(req);
      failed = true;
      reject(error);
    };
    const store = (field: string, content: Readable, name: string, type: string): Promise<UploadedFile | undefined> =>
      new Promise((stored) => {
        const writer = folder.createFile();
        content.pipe(writer.on('error', fail)).on('close', () => {
          const facts = { field: field.replace(/\[\]$/, ''), name, type, size: writer.bytesWritten };
          // A browser sends a nameless, empty file for an input that was left alone.
          stored(name === '' && facts.size === 0 ? undefined : uploadedFile({ ...facts, path: String(writer.path) }));
        });
      });

    parser.on('field', (name: string | undefined, value) => addField(fields, unescaped(name), value));
    parser.on('file', (field: string | undefined, content, name: string | undefined, _encoding, type) => {
      content.on('error', (error) => fail(malformed(error)));
      if (!failed)
        files.push(store(unescaped(field), content, unescaped(name), type).catch((error) => void fail(error)));
    });
    for (const event of ['partsLimit', 'filesLimit', 'fieldsLimit']) {
      parser.on(event, () =>
        fail(new HttpError(413, `The form has over ${limits.files} files or ${limits.fields} fields.`)),
      );
    }
    parser.on('error', (error) => fail(malformed(error)));
    parser.on('drain', () => req.resume());
    const parsed = new Promise<void>((finished) => parser.on('finish', finished));

    const feed = (chunk: Buffer): void => {
      try {
        if (!failed && !parser.write(chunk) && !failed) req.pause();
      } catch (error) {
        fail(malformed(error));
      }
    };
    readChunks(req, limits.bytes, feed)
      .then(async () => {
        if (failed) return;
        parser.end();
        await parsed;
        resolve({ fields, files: (await Promise.all(files)).filter((file) => file !== undefined) });
      })
      .catch(fail);
  });
}
