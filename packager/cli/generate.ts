import fs from 'node:fs';
import { resolve } from 'node:path';
import { CONFIG_NAME, readDeployConfig } from '../deploy/config/read-config';
import { BuildError } from '../messages/errors';
import type { Terminal } from '../messages/reporter';
import { didYouMean } from '../messages/suggest';
import { DOCKER_IGNORE, dockerfile } from '../release/workflows/dockerfile';
import { githubWorkflow } from '../release/workflows/github';
import { gitlabPipeline } from '../release/workflows/gitlab';
import { makePlan, type Plan } from '../release/workflows/plan';
import { writeGenerated } from '../release/workflows/write-generated';
import type { Arguments, Command } from './command';

const KINDS: Readonly<Record<string, { path: string; render(plan: Plan): string }>> = {
  github: { path: '.github/workflows/release.yml', render: githubWorkflow },
  gitlab: { path: '.gitlab-ci.yml', render: gitlabPipeline },
  docker: { path: 'Dockerfile', render: dockerfile },
};
const KIND_NAMES = Object.keys(KINDS);

function findApp(words: readonly string[]): string | undefined {
  const [app, another] = words;
  const unknown = words.find((word) => !fs.existsSync(word));
  if (unknown !== undefined) {
    const meant = KIND_NAMES.find((kind) => unknown.toLowerCase().startsWith(kind)) ?? didYouMean(unknown, KIND_NAMES);
    throw new BuildError(
      `"${unknown}" is neither a kind of file to generate nor an app that exists.`,
      meant ? `Did you mean "${meant}"?` : `The kinds are ${KIND_NAMES.join(', ')}.`,
    );
  }
  if (another === undefined) return app;
  throw new BuildError(`There are two apps: "${app}" and "${another}".`, 'Name one.');
}

async function run(args: Arguments, terminal: Terminal): Promise<number> {
  const named = args.positionals.filter((word) => KIND_NAMES.includes(word));
  const kinds = named.length > 0 ? named : KIND_NAMES;
  const request = {
    app: findApp(args.positionals.filter((word) => !named.includes(word))),
    assets: args.list('assets') ?? [],
    include: args.list('include') ?? [],
    buildFlags: args.rest,
    targets: args.list('target'),
    nodeVersion: args.text('node-version'),
    testCommand: args.text('test-command'),
    smokeArguments: args.list('smoke-arg') ?? [],
    deploy: args.isOn('deploy') ? readDeployConfig(resolve(CONFIG_NAME)) : undefined,
  };
  const plan = makePlan(request, terminal);
  const files = Object.entries(KINDS)
    .filter(([name]) => kinds.includes(name))
    .map(([, { path, render }]) => ({ path, content: render(plan) }));
  if (args.isOn('print')) {
    const texts = files.map(({ path, content }) => (files.length > 1 ? `# ${path}\n${content}` : content));
    terminal.print(texts.join('\n').trimEnd());
    return 0;
  }
  // One that exists may keep secrets out of the image, so it is never replaced.
  if (kinds.includes('docker') && !fs.existsSync('.dockerignore')) {
    files.push({ path: '.dockerignore', content: DOCKER_IGNORE });
  }
  for (const line of writeGenerated(files, args.isOn('force') === true)) terminal.print(line);
  return 0;
}

export const generateCommand: Command = {
  usage: 'generate [github] [gitlab] [docker] [APP] [-- BUILD-FLAGS]',
  maxPositionals: KIND_NAMES.length + 1,
  flags: [
    { name: 'assets', value: 'DIR', repeats: true, help: 'Passed to the build' },
    { name: 'include', value: 'DIR', repeats: true, help: 'Passed to the build' },
    { name: 'target', value: 'OS-CPU', repeats: true, help: 'What to release (default: all)' },
    { name: 'node-version', value: 'V', help: 'The Node to test and build with: exact, a major, or lts' },
    { name: 'test-command', value: 'COMMAND', help: 'What the test job runs (default: npm test)' },
    { name: 'smoke-arg', value: 'ARG', repeats: true, help: 'An argument for the executable in the smoke test' },
    { name: 'deploy', help: 'Add a deploy job for each environment in deploy.yml' },
    { name: 'force', help: 'Overwrite files that exist' },
    { name: 'print', help: 'Print the files instead of writing them' },
  ],
  run,
};
