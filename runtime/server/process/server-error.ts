/** A mistake in how a server was set up or started. `runServer` prints it as one line, with no stack trace. */
export class ServerError extends Error {
  override readonly name = 'ServerError';

  constructor(cause: string, remedy: string) {
    super(`${cause} ${remedy}`);
  }
}

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}
