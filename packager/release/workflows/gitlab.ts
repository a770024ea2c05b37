import { NOTICES_NAME } from '../../executable/names';
import type { Target } from '../../executable/node/target';
import { type Deployment, type Plan, RELEASE_FOLDER } from './plan';
import { smokeTest } from './smoke-test';
import { yamlFile } from './yaml-file';

const API = '$CI_API_V4_URL/projects/$CI_PROJECT_ID';

const PUBLISH = `api() { curl --silent --show-error --fail-with-body --header "JOB-TOKEN: $CI_JOB_TOKEN" "$@"; }
encode() { node --print 'encodeURIComponent(process.argv[1])' -- "$1"; }
tag=$(encode "$CI_COMMIT_TAG")
cd ${RELEASE_FOLDER}
cat ./*.sha256 > SHA256SUMS
rm ./*.sha256
sha256sum --check SHA256SUMS
for file in *; do
  api --upload-file "$file" --globoff "${API}/packages/generic/release/$tag/$(encode "$file")"
done
api --data-urlencode "tag_name=$CI_COMMIT_TAG" "${API}/releases" || api "${API}/releases/$tag"
for file in *; do
  url="${API}/packages/generic/release/$tag/$(encode "$file")"
  api --data-urlencode "name=$file" --data-urlencode "url=$url" "${API}/releases/$tag/assets/links"
done
`;

const SSH_SET_UP = `mkdir -p ~/.ssh
(umask 077 && { tr -d '\\r' < "$SSH_PRIVATE_KEY"; echo; } > ~/.ssh/deploy-key)
tr -d '\\r' < "$SSH_KNOWN_HOSTS" >> ~/.ssh/known_hosts
echo 'IdentityFile ~/.ssh/deploy-key' >> ~/.ssh/config
`;

const OPEN_ISSUE = `if [ "$CI_JOB_STATUS" = failed ]; then
  echo "PRIVATE-TOKEN: $ISSUE_TOKEN" | curl --silent --show-error --fail --output /dev/null --header @- \\
    --data-urlencode "title=Deploying to $CI_ENVIRONMENT_NAME failed" \\
    --data-urlencode "description=Commit $CI_COMMIT_SHA: $CI_JOB_URL" "${API}/issues"
fi
`;

/** One job for each target, since GitLab limits the artifacts of a job: by default to 100 MB. */
function buildJob({ setUp, build }: Plan, { name }: Target): object {
  const notices = `${name}-${NOTICES_NAME}`;
  return {
    stage: 'build',
    script: [
      ...setUp,
      `${build} --target ${name} --out-dir ${RELEASE_FOLDER} \${CI_COMMIT_TAG:+--archives}`,
      `(cd ${RELEASE_FOLDER} && mv ${NOTICES_NAME} ${notices} && sed 's/ ${NOTICES_NAME}$/ ${notices}/' SHA256SUMS > ${name}.sha256 && rm SHA256SUMS)`,
    ],
    artifacts: { paths: [`${RELEASE_FOLDER}/`], expire_in: '1 day' },
  };
}

/** Only Linux x64 runners are everywhere. A job for another system runs if a variable holds its runner's tag. */
function smokeJob({ name, platform }: Target): object {
  const runner = `$${name.toUpperCase().replaceAll('-', '_')}_RUNNER`;
  const bash = platform === 'win32' ? '& "C:\\Program Files\\Git\\bin\\bash.exe"' : 'bash';
  return {
    stage: 'smoke-test',
    // A macOS runner has images of its own.
    ...(platform !== 'linux' && { inherit: { default: false } }),
    ...(name !== 'linux-x64' && { tags: [runner], rules: [{ if: runner }] }),
    dependencies: [`build-${name}`],
    variables: { TARGET: name, GIT_STRATEGY: 'none' },
    script: [`${bash} -c 'printenv SMOKE_TEST | bash'`],
  };
}

/** A rule's strings have no escapes, but its patterns do. */
function isBranch(branch: string): string {
  if (/^[\w./-]+$/.test(branch)) return `$CI_COMMIT_BRANCH == "${branch}"`;
  const pattern = branch.replace(/[^\w-]/gu, (character) => `\\x{${character.codePointAt(0)?.toString(16)}}`);
  return `$CI_COMMIT_BRANCH =~ /^${pattern}$/`;
}

function deployJob(plan: Plan, { environment, branch, url, command }: Deployment): object {
  return {
    stage: 'publish',
    rules: [{ if: `$CI_PIPELINE_SOURCE == "push" && ${isBranch(branch)}` }],
    environment: { name: environment, url: url?.replaceAll('$', '%24') },
    resource_group: `deploy-${environment}`,
    dependencies: [],
    script: [...plan.setUp, SSH_SET_UP, command],
    after_script: [OPEN_ISSUE],
  };
}

export function gitlabPipeline(plan: Plan): string {
  const comment = [
    'Tests, builds every target, runs the executables, and publishes a release for a tag.',
    "To run one on another system than Linux x64, put a runner's tag in the variable that its job names.",
  ];
  if (plan.deployments.length > 0) {
    const secrets = plan.deployments[0]?.secrets ?? [];
    comment.push(
      'Deploy jobs need the file variables SSH_PRIVATE_KEY and SSH_KNOWN_HOSTS, and these variables:',
      ['ISSUE_TOKEN (an access token with the "api" scope)', ...secrets].join(', '),
    );
  }
  return yamlFile(comment, {
    // Without this, the jobs that have rules would make up a merge request's pipeline by themselves.
    workflow: { rules: [{ if: '$CI_COMMIT_TAG' }, { if: '$CI_COMMIT_BRANCH' }] },
    stages: ['test', 'build', 'smoke-test', 'publish'],
    default: { image: `node:${plan.nodeVersion}` },
    variables: { SMOKE_TEST: { expand: false, value: smokeTest(plan) } },
    test: { stage: 'test', script: [...plan.setUp, plan.test] },
    ...Object.fromEntries(plan.targets.map((target) => [`build-${target.name}`, buildJob(plan, target)])),
    ...Object.fromEntries(plan.targets.map((target) => [`smoke-test-${target.name}`, smokeJob(target)])),
    publish: { stage: 'publish', rules: [{ if: '$CI_COMMIT_TAG' }], script: [PUBLISH] },
    ...Object.fromEntries(plan.deployments.map((entry) => [`deploy-${entry.environment}`, deployJob(plan, entry)])),
  });
}
