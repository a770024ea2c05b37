import { CHECKSUMS_NAME, NOTICES_NAME } from '../../executable/names';
import { type Deployment, type Plan, RELEASE_FOLDER } from './plan';
import { smokeTest } from './smoke-test';
import { yamlFile } from './yaml-file';

const LINUX = 'ubuntu-latest';
const RUNNERS: Readonly<Record<string, string>> = {
  'linux-x64': LINUX,
  'linux-arm64': 'ubuntu-24.04-arm',
  'macos-x64': 'macos-15-intel',
  'macos-arm64': 'macos-latest',
  'windows-x64': 'windows-latest',
  'windows-arm64': 'windows-11-arm',
};

const expression = (code: string): string => `\${{ ${code} }}`;
const secret = (name: string): string => expression(`secrets.${name}`);

const download = (choice: object): object => ({
  uses: 'actions/download-artifact@v7',
  with: { ...choice, path: RELEASE_FOLDER },
});

/** They only pass files from job to job, and count against the plan's quota for as long as they are kept. */
const upload = (name: string, files: string[]): object => ({
  uses: 'actions/upload-artifact@v6',
  with: {
    name,
    path: files.map((file) => `${RELEASE_FOLDER}/${file}`).join('\n'),
    'retention-days': 1,
    'if-no-files-found': 'error',
  },
});

/** Making a release on GitHub's web page pushes the tag, so the release may be there already. */
const PUBLISH = `if gh release view "$GITHUB_REF_NAME" > /dev/null 2>&1; then
  gh release upload "$GITHUB_REF_NAME" ${RELEASE_FOLDER}/* --clobber
else
  gh release create "$GITHUB_REF_NAME" ${RELEASE_FOLDER}/* --verify-tag --generate-notes
fi
`;
const GH_ENV = { GH_TOKEN: expression('github.token'), GH_REPO: expression('github.repository') };

function setUpSteps({ nodeVersion, setUp }: Plan): object[] {
  return [
    { uses: 'actions/checkout@v6', with: { 'persist-credentials': false } },
    {
      uses: 'actions/setup-node@v6',
      with: { 'node-version': nodeVersion === 'lts' ? 'lts/*' : nodeVersion, 'package-manager-cache': false },
    },
    ...setUp.map((run) => ({ run })),
  ];
}

function releaseJobs(plan: Plan): object {
  // No runner has musl.
  const include = plan.targets.flatMap(({ name }) => (RUNNERS[name] ? { target: name, runner: RUNNERS[name] } : []));
  const build = `case "\${GITHUB_REF:-}" in refs/tags/*) set -- --archives ;; esac\n${plan.buildRelease} "$@"\n`;
  const uploads = [
    ...plan.targets.map(({ name }) => upload(name, [`*-${name}`, `*-${name}.*`])),
    upload('checksums', [CHECKSUMS_NAME, NOTICES_NAME]),
  ];
  return {
    test: { 'runs-on': LINUX, steps: [...setUpSteps(plan), { run: plan.test }] },
    build: { needs: 'test', 'runs-on': LINUX, steps: [...setUpSteps(plan), { run: build }, ...uploads] },
    'smoke-test': {
      needs: 'build',
      strategy: { 'fail-fast': false, matrix: { include } },
      'runs-on': expression('matrix.runner'),
      steps: [
        download({ name: expression('matrix.target') }),
        {
          name: 'Run the executable',
          shell: 'bash',
          env: { TARGET: expression('matrix.target') },
          run: smokeTest(plan),
        },
      ],
    },
    publish: {
      if: "startsWith(github.ref, 'refs/tags/')",
      needs: 'smoke-test',
      'runs-on': LINUX,
      permissions: { contents: 'write' },
      steps: [
        download({ 'merge-multiple': true }),
        { run: 'sha256sum --check SHA256SUMS', 'working-directory': RELEASE_FOLDER },
        { env: GH_ENV, run: PUBLISH },
      ],
    },
  };
}

const SSH_STEP = {
  name: 'Set up SSH',
  env: { SSH_PRIVATE_KEY: secret('SSH_PRIVATE_KEY'), SSH_KNOWN_HOSTS: secret('SSH_KNOWN_HOSTS') },
  run: `umask 077
mkdir -p ~/.ssh
printenv SSH_PRIVATE_KEY | tr -d '\\r' > ~/.ssh/deploy-key
printenv SSH_KNOWN_HOSTS | tr -d '\\r' >> ~/.ssh/known_hosts
echo 'IdentityFile ~/.ssh/deploy-key' >> ~/.ssh/config
`,
};

function deployJob(plan: Plan, { environment, branch, url, secrets, command }: Deployment): object {
  const env = secrets.length > 0 ? Object.fromEntries(secrets.map((name) => [name, secret(name)])) : undefined;
  const log = '$GITHUB_SERVER_URL/$GITHUB_REPOSITORY/actions/runs/$GITHUB_RUN_ID';
  const issue = `gh issue create --title "Deploying to ${environment} failed" --body "Commit $GITHUB_SHA: ${log}"`;
  return {
    if: `github.event_name == 'push' && github.ref == 'refs/heads/${branch.replaceAll("'", "''")}'`,
    needs: 'smoke-test',
    'runs-on': LINUX,
    environment: { name: environment, url },
    concurrency: `deploy-${environment}`,
    permissions: { contents: 'read', issues: 'write' },
    steps: [
      ...setUpSteps(plan),
      SSH_STEP,
      { env, run: command },
      { name: 'Open an issue', if: 'failure()', env: GH_ENV, run: issue },
    ],
  };
}

export function githubWorkflow(plan: Plan): string {
  const branches = plan.deployments.map(({ branch }) => branch.replace(/[+!]/g, '\\$&'));
  const deployJobs = plan.deployments.map((entry) => [`deploy-${entry.environment}`, deployJob(plan, entry)]);
  const comment = ['Tests, builds every target, runs each on its own system, and publishes a release for a tag.'];
  if (deployJobs.length > 0) comment.push('Each deploy job needs the secrets it names, in its environment on GitHub.');
  return yamlFile(comment, {
    name: 'Release',
    on: { push: { branches: [...new Set(['main', 'master', ...branches])], tags: ['v*'] }, pull_request: {} },
    permissions: { contents: 'read' },
    jobs: { ...releaseJobs(plan), ...Object.fromEntries(deployJobs) },
  });
}
