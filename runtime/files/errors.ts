export class NoSuchFileError extends Error {
  override name = 'NoSuchFileError';
  readonly code = 'ENOENT';

  constructor(
    readonly path: string,
    hint?: string,
  ) {
    super(`There is no asset at "${path}".${hint ? ` ${hint}` : ''}`);
  }
}

export class ReadOnlyError extends Error {
  override name = 'ReadOnlyError';
  readonly code = 'EROFS';

  constructor(readonly path: string) {
    super(`"${path}" is read-only: it was embedded at build time. Write a copy to disk, or change it and build again.`);
  }
}

export function closedError(path: string): Error {
  const message = `The stream is closed, so "${path}" can't be used. Get a fresh file from assets.get().`;
  return Object.assign(new Error(message), { code: 'ERR_STREAM_DESTROYED' });
}
