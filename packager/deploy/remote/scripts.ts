// Puts together the shell scripts that run on the server, from the files in ../server.
import fs from 'node:fs';
import path from 'node:path';
import { ownRoot } from '../../disk/own-package';
import { entranceOf } from '../config/site';
import type { DeployConfig, Environment } from '../config/types';
import { assignments, type ShellVariables } from './shell';

/** Begins each line that the server writes for us. */
export const MARK = '[baked-pack] ';

const SHARED_PARTS = [
  'layout',
  'report',
  'processes',
  'lock',
  'variables',
  'supervisor',
  'crontab',
  'install',
  'database',
  'health',
  'switch',
  'overlap',
  'hand-over',
];
const VISIT_PARTS = ['survey', 'init', 'deploy'];

export function readServerFile(name: string): string {
  // git may have given the files CRLF on Windows.
  return fs.readFileSync(path.join(ownRoot, 'packager/deploy/server', name), 'utf8').replaceAll('\r\n', '\n');
}

function library({ timeouts }: DeployConfig, { id, name, folder }: Environment, parts: string[]): string {
  const settings = assignments({
    id,
    environment: name,
    folder,
    start_timeout: timeouts.start,
    drain_timeout: timeouts.drain,
    stop_timeout: timeouts.stop,
    env_program: readServerFile('env-file.awk'),
  });
  return [settings, ...[...SHARED_PARTS, ...parts].map((part) => readServerFile(`${part}.sh`))].join('\n');
}

/** What a visit needs to write bin/. The environment's folder must be absolute. */
export function toolVariables(config: DeployConfig, environment: Environment): ShellVariables {
  const header = '#!/bin/sh\n# Written by baked-pack, and replaced by each deployment.\n';
  return {
    control_program: `${header}${library(config, environment, ['control'])}\ncontrol "$@"\n`,
    probe_program: readServerFile('probe.cjs'),
    waiting_room_program: readServerFile('waiting-room.cjs'),
  };
}

/** The script of one ssh connection, which ends in `commands`. */
export function visitScript(
  config: DeployConfig,
  environment: Environment,
  variables: ShellVariables,
  commands: string,
): string {
  const { keep, overlap, timeouts } = config;
  const inputs = {
    mark: MARK,
    entrance: environment.site && entranceOf(environment.site),
    keep,
    overlap: overlap?.toString(),
    migrate_timeout: timeouts.migrate,
    ...variables,
  };
  // A variable that the login happens to export would stay exported, and hand its new value to every program.
  const names = Object.keys(inputs).join(' ');
  return `unset me ${names}\n${assignments(inputs)}${library(config, environment, VISIT_PARTS)}\n${commands}\n`;
}
