import type { IncomingMessage } from 'node:http';
import type { BodyLimits } from './limits';
import { MULTIPART, mediaType } from './media-type';
import { type MultipartForm, readMultipart } from './multipart';
import { parseBody } from './parse-body';
import { readBytes } from './read-body';
import { type UploadedFile, UploadFolder } from './uploads';

/** A promise that the app never awaits must not end the process when a client sends a bad body. */
function handled<Value>(promise: Promise<Value>): Promise<Value> {
  promise.catch(() => {});
  return promise;
}

export function isMultipart(req: IncomingMessage): boolean {
  return mediaType(req.headers['content-type']) === MULTIPART;
}

/** Reads a request's body once, however often and in whichever forms it is asked for. */
export class RequestBody {
  /** Undefined unless the body is a multipart form. */
  readonly uploads: UploadFolder | undefined;
  private bytes: Promise<Buffer> | undefined;
  private parsed: Promise<unknown> | undefined;
  private form: Promise<MultipartForm> | undefined;

  constructor(
    private readonly req: IncomingMessage & { body?: unknown },
    private readonly limits: BodyLimits,
    uploadDir: string | undefined,
  ) {
    this.uploads = isMultipart(req) ? new UploadFolder(uploadDir) : undefined;
  }

  raw(): Promise<Buffer> {
    this.bytes ??= handled(this.form || this.wasReadElsewhere() ? readTwice() : readBytes(this.req, this.limits.bytes));
    return this.bytes;
  }

  value(): Promise<unknown> {
    this.parsed ??= handled(this.parse());
    return this.parsed;
  }

  files(): Promise<UploadedFile[]> {
    return this.uploads ? handled(this.multipart(this.uploads).then(({ files }) => files)) : Promise.resolve([]);
  }

  /** True if Connect middleware has taken the body. */
  wasReadElsewhere(): boolean {
    return !this.bytes && !this.form && this.req.readableEnded && this.req.readableDidRead;
  }

  private parse(): Promise<unknown> {
    if (this.wasReadElsewhere() && this.req.body !== undefined) return Promise.resolve(this.req.body);
    if (this.uploads) return this.multipart(this.uploads).then(({ fields }) => fields);
    return this.raw().then((bytes) => parseBody(bytes, this.limits, this.req.headers['content-type']));
  }

  private multipart(uploads: UploadFolder): Promise<MultipartForm> {
    this.form ??= this.bytes || this.wasReadElsewhere() ? readTwice() : readMultipart(this.req, this.limits, uploads);
    return this.form;
  }
}

function readTwice(): Promise<never> {
  return Promise.reject(
    new Error('The body has been read in another form already. Use either c.rawBody(), or c.body() and c.files().'),
  );
}
