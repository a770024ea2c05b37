// A pattern is a path or a specifier in which control characters stand for what the module's text doesn't tell.

export const UNKNOWN = '\0';
export const MODULE_FOLDER = '\x01';
export const MODULE_NAME = '\x02';
/** The module's name without its ending. */
export const MODULE_STEM = MODULE_NAME + MODULE_NAME;
export const MODULE_FILE = `${MODULE_FOLDER}/${MODULE_NAME}`;
export const WORKING_FOLDER = '\x03';
/** Stands on both sides of a specifier, for some value which that module exports. */
export const EXPORTED_BY = '\x04';

/** The path from the module's folder to the app's main file. */
export const MAIN_FILE = '\x05';

/** Some place on the real disk, such as the user's home. */
export const ELSEWHERE = `/${UNKNOWN}`;

/** A string that could be a relative path. */
export const RELATIVE_NAME = /^(\.\.?\/)*[\p{L}\p{N}_][\p{L}\p{N}_./ -]*$/u;

const MARKS = new RegExp(`[${UNKNOWN}-${MAIN_FILE}]`);

export const hasMarks = (pattern: string): boolean => MARKS.test(pattern);
export const isAnchored = (pattern: string): boolean =>
  [MODULE_FOLDER, WORKING_FOLDER, EXPORTED_BY].includes(pattern[0] ?? '');

const INNER_MARK = new RegExp(
  `${EXPORTED_BY}[^${EXPORTED_BY}]*${EXPORTED_BY}|[${MODULE_FOLDER}${WORKING_FOLDER}]`,
  'g',
);

/** Past the start of a path, a folder or an imported value could be anything. */
export const blurred = (rest: string): string => rest.replace(INNER_MARK, UNKNOWN);

/** Why a module's imports may not be all that it needs. Each completes "The package ...". */
export const LOADS_BY_NAME = 'loads modules by a computed name';
export const USES_LOCATION = 'reads files beside its code';
