import path from 'node:path';
import { deploy } from '../deploy/actions/deploy';
import { checkGivenExecutable } from '../deploy/actions/executable';
import { init } from '../deploy/actions/init';
import { type Plan, planDeploy, planInit, planRollback, planStatus } from '../deploy/actions/plans';
import { rollback } from '../deploy/actions/rollback';
import { status } from '../deploy/actions/status';
import { chooseEnvironment } from '../deploy/config/choose-environment';
import { suggest } from '../deploy/config/entry';
import { CONFIG_NAME, readDeployConfig } from '../deploy/config/read-config';
import { destination, type Job } from '../deploy/job';
import { BuildError } from '../messages/errors';
import type { Terminal } from '../messages/reporter';
import type { Arguments, Command } from './command';

interface Action {
  /** Resolves to the exit code. */
  run(job: Job): Promise<number>;
  plan(job: Job): Plan;
}

const NAMED_ACTIONS = new Map<string, Action>([
  ['init', { run: init, plan: planInit }],
  ['rollback', { run: rollback, plan: planRollback }],
  ['status', { run: status, plan: planStatus }],
]);

function chooseAction(args: Arguments): Action {
  const [name] = args.positionals;
  if (name === undefined) return { run: deploy, plan: planDeploy };
  const action = NAMED_ACTIONS.get(name);
  if (!action) {
    const remedy = `${suggest(name, [...NAMED_ACTIONS.keys()])} An environment is named with --env.`;
    throw new BuildError(`There is no command "deploy ${name}".`, remedy);
  }
  if (args.text('executable') === undefined) return action;
  throw new BuildError(`"deploy ${name}" takes no executable.`, 'Leave out --executable.');
}

function readJob(args: Arguments, terminal: Terminal): Job {
  const config = readDeployConfig(args.text('config') ?? CONFIG_NAME);
  const environment = chooseEnvironment(config, args.text('env'));
  const executable = args.text('executable');
  if (executable !== undefined) checkGivenExecutable(executable);
  const namedNode = args.text('node');
  const node = namedNode === undefined ? environment.node : path.resolve(namedNode);
  return { config, environment, terminal, executable, node, sshConfig: args.text('ssh-config') };
}

function printPlan({ environment, terminal }: Job, plan: Plan): number {
  terminal.print(`The plan for ${environment.name}, in ${environment.folder} on ${destination(environment)}:`);
  for (const [index, step] of plan.filter(Boolean).entries()) terminal.print(`  ${index + 1}. ${step}`);
  return 0;
}

export const deployCommand: Command = {
  usage: 'deploy [init|rollback|status]',
  flags: [
    { name: 'env', value: 'NAME', help: 'The environment, or a unique prefix of it (default: by the git branch)' },
    { name: 'config', value: 'FILE', help: `The settings (default: ${CONFIG_NAME})` },
    { name: 'executable', value: 'FILE', help: 'Deploy this file in place of a new build' },
    { name: 'node', value: 'FILE', help: 'The Node to build with, such as one for FreeBSD' },
    { name: 'ssh-config', value: 'FILE', help: 'The config file for ssh (default: your own)' },
    { name: 'dry-run', help: 'Print the plan, and connect to nothing' },
  ],
  maxPositionals: 1,
  async run(args: Arguments, terminal: Terminal): Promise<number> {
    const action = chooseAction(args);
    const job = readJob(args, terminal);
    return args.isOn('dry-run') ? printPlan(job, action.plan(job)) : action.run(job);
  },
};
