// Tells what the app made while the developer ran it from what the app needs in order to run.
import path from 'node:path';
import { isInside, withSlashes } from '../../disk/paths';
import type { Findings } from '../findings';
import { IS_CODE } from './admit';

const RECORDS =
  /\.(db|sqlite3?|duckdb|nedb|rdb|ldb|mdb|dump|bak|pid)(-wal|-shm|-journal|\.wal)?$|\.log(\.[\w.-]+)?$|^(db|database)\.json$/i;
const FOLDER_OF_RECORDS = /(^|\/)\.?(uploads?|logs?|tmp|temp|cache|sessions?|backups?)(\/|$)/i;
/** Such a folder may also hold what was downloaded, which the app reads by itself. A store is given to a library. */
const FOLDER_OF_STORES = /(^|\/)\.?(data|db|databases?|storage|store|var)(\/|\.json$|$)/i;

const isLevelDb = ({ tree }: Findings, folder: string): boolean =>
  ['CURRENT', 'LOG'].every((name) => tree.kind(path.join(folder, name)) === 'file');

/** A database, a log, or what the code is seen to write. */
export function isRecord(findings: Findings, file: string): boolean {
  if (IS_CODE.test(file)) return false;
  if (RECORDS.test(path.basename(file)) || isLevelDb(findings, path.dirname(file))) return true;
  return [...findings.written.keys()].some((place) => isInside(file, place));
}

/** The same, or what lies where apps keep their data. */
export function isAppData(findings: Findings, file: string, isHandedOn: boolean): boolean {
  const relative = withSlashes(path.relative(findings.packageOf(file), file));
  const isInDataFolder = FOLDER_OF_RECORDS.test(relative) || (isHandedOn && FOLDER_OF_STORES.test(relative));
  return (isInDataFolder && !IS_CODE.test(file)) || isRecord(findings, file);
}
