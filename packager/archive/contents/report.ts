import fs from 'node:fs';
import path from 'node:path';
import type { Analysis } from '../../app/analysis';
import type { Draft } from '../../disk/drafts';
import type { IncludedPackage } from '../../disk/included-package';
import { ownParts } from '../../disk/own-package';
import { byCodeUnit, isInside } from '../../disk/paths';
import type { NodeBinary } from '../../executable/node/node-binary';
import { shownPath } from '../../messages/shown-path';
import { shownWord } from '../../options/shell-words';
import type { AppReport, BuiltExecutable } from '../build-result';
import type { ArchivePlan } from '../plan';
import type { Contents } from '.';

function installedPackages(analysis: Analysis | undefined): (IncludedPackage & { folder: string })[] {
  const packages = (analysis?.packages ?? []).map((folder) => {
    const {
      name = path.basename(folder),
      version = '0.0.0',
      license,
    } = analysis?.project.tree.anyPackageIn(folder) ?? {};
    const written = typeof license === 'object' ? (license as { type?: unknown } | null)?.type : license;
    return { name, version: String(version), license: typeof written === 'string' ? written : undefined, folder };
  });
  return packages.sort((one, other) => byCodeUnit(`${one.name} ${one.version}`, `${other.name} ${other.version}`));
}

/** For the SBOM and the notices: the app's packages, and the libraries in baked-pack's own parts. */
export function includedPackages({ parts }: Contents, analysis: Analysis | undefined): IncludedPackage[] {
  return [...installedPackages(analysis), ...parts.flatMap((name) => ownParts()[name]?.packages ?? [])];
}

function describeApp(analysis: Analysis): AppReport {
  const { app, settings } = analysis.project;
  const { variables, preloads, envFiles, args } = settings.startUp;
  const own = [...analysis.files.values()].filter(
    ({ file }) => isInside(file, app.folder) && !file.includes(`${path.sep}node_modules${path.sep}`, app.folder.length),
  );
  return {
    folder: shownPath(app.folder),
    main: shownPath(app.entry),
    runsAs: app.run,
    startScript: app.script?.text,
    variables: variables.map(([name, value]) => `${name}=${shownWord(value)}`),
    nodeOptions: [
      ...settings.nodeOption,
      ...preloads.map(({ flag, specifier }) => `${flag}=${specifier}`),
      ...envFiles.map(({ file }) => `--env-file=${file}`),
    ],
    args: args.map(shownWord),
    skippedSteps: app.started?.skipped ?? [],
    isWhole: app.isProject,
    fileCount: own.length,
    size: own.reduce((sum, { size }) => sum + size, 0),
    leftOut: analysis.leftOut.map(([file, reason]) => ({ path: shownPath(file), reason })),
    dataFolder: app.run === 'command' ? undefined : `${settings.dataName}-data`,
  };
}

export function describeExecutable(
  draft: Draft,
  node: NodeBinary,
  plan: ArchivePlan,
  { items }: Contents,
  analysis: Analysis | undefined,
): BuiltExecutable {
  const total = fs.statSync(draft.file).size;
  const isExtra = (place: string): boolean =>
    analysis !== undefined &&
    !analysis.project.includes(place, analysis.project.tree.kind(place) === 'folder') &&
    !analysis.buildOutput.some((folder) => isInside(place, folder));
  return {
    file: draft.output,
    target: node.target.name,
    nodeVersion: node.version,
    size: { total, node: total - plan.size, code: plan.size - plan.assetSize, assets: plan.assetSize },
    assetCount: items.filter((item) => item.path.startsWith('public/')).length,
    app: analysis && describeApp(analysis),
    packages: installedPackages(analysis).map(({ name, version, folder }) => {
      const reason = analysis?.carried.get(folder)?.reason;
      return { name, version, how: reason ? 'carried' : 'bundled', reason };
    }),
    unpacked: [...(analysis?.unpacked ?? [])],
    found: [...(analysis?.read ?? [])].map(([place, { file, line }]) => ({
      path: shownPath(place),
      file: shownPath(file),
      line,
      isOnlyByName: isExtra(place),
    })),
  };
}
