import fs from 'node:fs';
import path from 'node:path';
import type { IncludedPackage } from '../disk/included-package';
import { ownRoot } from '../disk/own-package';
import { distinctPackages } from './packages';
import type { Release } from './release';

const RULE = '='.repeat(80);
const LICENSE_NAME = /(^|[-_.])(un)?(licen[cs]es?|copying|copyright|notices?)([-_.]|$)|^third.?party.?notice/i;
const CODE_NAME = /\.([cm]?[jt]sx?|json|map|node|wasm)$/i;
const README_LICENSE = /^(?:#+ *licen[cs]e\b.*|licen[cs]e *\n[-=]+)\n([\s\S]*?)(?=^#|$(?![\s\S]))/im;

function readText(file: string): string {
  const bytes = fs.readFileSync(file);
  const isUtf16 = bytes[0] === 0xff && bytes[1] === 0xfe;
  const text = bytes.toString(isUtf16 ? 'utf16le' : 'utf8');
  return (text.includes('\uFFFD') && !isUtf16 ? bytes.toString('latin1') : text).replace(/\r\n?/g, '\n').trim();
}

/** The texts of the matching files in a folder, and of all those in a matching folder such as LICENSES/. */
function readMatching(folder: string, pattern: RegExp): string[] {
  const names = fs.readdirSync(folder).filter((name) => pattern.test(name) && !CODE_NAME.test(name));
  return names.sort().flatMap((name) => {
    const file = path.join(folder, name);
    // A link is not followed: it could make a package publish any file of the builder's.
    const stats = fs.lstatSync(file);
    if (stats.isDirectory()) return readMatching(file, /\.(txt|md)$|^[^.]+$/i);
    return stats.isFile() ? [readText(file)] : [];
  });
}

function packageLicense({ folder, license, licenseText }: IncludedPackage): string {
  if (licenseText) return licenseText.replace(/\r\n?/g, '\n').trim();
  const isInstalled = folder !== undefined && fs.existsSync(folder);
  const texts = isInstalled ? readMatching(folder, LICENSE_NAME) : [];
  if (texts.length > 0) return texts.join('\n\n');
  const fromReadme = isInstalled && README_LICENSE.exec(readMatching(folder, /^readme/i).join('\n#\n'))?.[1]?.trim();
  if (fromReadme) return `From its README:\n\n${fromReadme}`;
  return license ? 'The package comes without the text of its licence.' : 'The package states no licence.';
}

/** For a bare binary. Node's own terms are the MIT licence, like baked-pack's. */
function shortNodeLicense(version: string): string {
  const own = readText(path.join(ownRoot, 'LICENSE'));
  return [
    'Copyright Node.js contributors. All rights reserved.',
    own.slice(own.indexOf('Permission is hereby granted')),
    'This Node came without its LICENSE file, which also has the licences of the libraries inside it:\n' +
      `https://github.com/nodejs/node/blob/v${version}/LICENSE`,
  ].join('\n\n');
}

function nodeLicense({ executables }: Release, version: string): string {
  const texts = executables.filter(({ node }) => node.version === version).map(({ node }) => node.readLicense());
  return texts.find(Boolean)?.replace(/\r\n?/g, '\n').trim() ?? shortNodeLicense(version);
}

const section = (title: string, text: string): string => `${RULE}\n${title}\n${RULE}\n\n${text}\n`;

/** The licences of everything in any of a release's executables, apart from the app itself. */
export function makeNotices(release: Release): string {
  const nodeVersions = new Set(release.executables.map(({ node }) => node.version));
  const packages = distinctPackages(release.executables.flatMap((executable) => executable.packages));
  const title = ({ name, version, license }: IncludedPackage): string =>
    `${name} ${version}${license ? ` (${license})` : ''}`;
  return [
    `${[release.name, release.version].join(' ').trim()} includes the following software.\n`,
    ...[...nodeVersions].map((version) => section(`Node.js ${version}`, nodeLicense(release, version))),
    ...packages.map((entry) => section(title(entry), packageLicense(entry))),
  ].join('\n');
}
