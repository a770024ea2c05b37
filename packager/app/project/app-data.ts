// Tells what the app made while the developer ran it from what the app needs in order to run.
import path from 'node:path';
import { isInside, withSlashes } from '../../disk/paths';
import type { Tracing } from '../tracing';
import { IS_CODE } from './file-selection';
import type { Project } from './project';

const RECORDS =
  /\.(db|sqlite3?|duckdb|nedb|rdb|ldb|mdb|dump|bak|pid)(-wal|-shm|-journal|\.wal)?$|\.log(\.[\w.-]+)?$|^(db|database)\.json$/i;
const FOLDER_OF_RECORDS = /(^|\/)\.?(uploads?|logs?|tmp|temp|cache|sessions?|backups?)(\/|$)/i;
/** Such a folder may also hold what was downloaded, which the app reads by itself. A store is given to a library. */
const FOLDER_OF_STORES = /(^|\/)\.?(data|db|databases?|storage|store|var)(\/|\.json$|$)/i;

const isLevelDb = ({ tree }: Project, folder: string): boolean =>
  ['CURRENT', 'LOG'].every((name) => tree.kind(path.join(folder, name)) === 'file');

/** A database, a log, or what the code is seen to write. */
export function isRecord({ project, paths }: Tracing<'paths'>, file: string): boolean {
  if (IS_CODE.test(file)) return false;
  if (RECORDS.test(path.basename(file)) || isLevelDb(project, path.dirname(file))) return true;
  return [...paths.written.keys()].some((place) => isInside(file, place));
}

/** The same, or what lies where apps keep their data. */
export function isAppData(tracing: Tracing<'paths'>, file: string, isHandedOn: boolean): boolean {
  const { project } = tracing;
  const relative = withSlashes(path.relative(project.packageOf(file), file));
  const isInDataFolder = FOLDER_OF_RECORDS.test(relative) || (isHandedOn && FOLDER_OF_STORES.test(relative));
  return (isInDataFolder && !IS_CODE.test(file)) || isRecord(tracing, file);
}
