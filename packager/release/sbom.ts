// A software bill of materials in CycloneDX 1.6. It has no timestamp, so that it is reproducible.
import path from 'node:path';
import parseSpdx from 'spdx-expression-parse';
import { sha256 } from '../disk/cache/sealed-file';
import type { IncludedPackage } from '../disk/included-package';
import { ownVersion } from '../disk/own-package';
import type { NodeBinary } from '../executable/node/node-binary';
import { distinctPackages } from './packages';
import type { Release, ReleasedExecutable } from './release';

interface Component {
  readonly 'bom-ref': string;
  readonly [property: string]: unknown;
}

/** An "expression" must be valid SPDX; anything else, such as "UNLICENSED", is a name. */
function licenses(license: string | undefined): object[] | undefined {
  if (!license) return undefined;
  try {
    parseSpdx(license);
    return [{ expression: license }];
  } catch {
    return [{ license: { name: license } }];
  }
}

const hashes = (digest: string): object[] => [{ alg: 'SHA-256', content: digest }];

/** A UUID of version 8, which leaves the meaning of its bits to the maker. */
function serialNumber(content: string): string {
  return sha256(content).replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, 'urn:uuid:$1-$2-8$3-8$4-$5');
}

function describePackage({ name, version, license }: IncludedPackage): Component {
  const purlName = name.split('/').map(encodeURIComponent).join('/');
  const purl = `pkg:npm/${purlName}${version ? `@${encodeURIComponent(version)}` : ''}`;
  return { type: 'library', 'bom-ref': purl, name, version: version || undefined, purl, licenses: licenses(license) };
}

function describeNode({ version, id }: NodeBinary): Component {
  const purl = `pkg:generic/node@${version}`;
  const cpe = `cpe:2.3:a:nodejs:node.js:${version}:*:*:*:*:*:*:*`;
  return {
    type: 'platform',
    'bom-ref': purl,
    name: 'node',
    version,
    purl,
    cpe,
    hashes: hashes(id),
    licenses: licenses('MIT'),
  };
}

export function makeSbom(release: Release, { file, node, packages }: ReleasedExecutable, digest: string): string {
  const components = [describeNode(node), ...distinctPackages(packages).map(describePackage)];
  const app: Component = {
    type: 'application',
    'bom-ref': path.basename(file),
    name: release.name,
    version: release.version,
    hashes: hashes(digest),
    licenses: licenses(release.license),
    properties: [{ name: 'baked-pack:target', value: node.target.name }],
  };
  const content = {
    version: 1,
    metadata: {
      tools: { components: [{ type: 'application', name: 'baked-pack', version: ownVersion }] },
      component: app,
    },
    components,
    dependencies: [{ ref: app['bom-ref'], dependsOn: components.map((component) => component['bom-ref']) }],
  };
  const head = { bomFormat: 'CycloneDX', specVersion: '1.6', serialNumber: serialNumber(JSON.stringify(content)) };
  return `${JSON.stringify({ ...head, ...content }, null, 2)}\n`;
}
