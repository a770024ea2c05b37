const USER_ERROR = Symbol.for('baked-pack.user-error');

/** A mistake that the user can mend. The command line prints the cause and the remedy, and no stack trace. */
export class BuildError extends Error {
  override name = 'BuildError';
  /** @internal */
  readonly [USER_ERROR] = true;

  constructor(
    message: string,
    readonly remedy: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export class DuplicatePathError extends BuildError {
  override name = 'DuplicatePathError';

  constructor(
    readonly path: string,
    readonly files: readonly [string, string],
  ) {
    super(
      `Two files would be baked at "${path}": "${files[0]}" and "${files[1]}".`,
      'Rename one, leave one out with --exclude, or mount its folder under a prefix with --assets DIR:/PREFIX.',
    );
  }
}

/** Unlike `instanceof`, this also knows the errors of commands that are bundled on their own. */
export function isBuildError(error: unknown): error is BuildError {
  return error instanceof Error && USER_ERROR in error;
}
