// Records which packages went into dist/vendor, so that a release's SBOM and notices can name them.
import fs from 'node:fs';
import path from 'node:path';

export function describePackages(root, inputs) {
  const folders = new Set(inputs.map((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input)?.[0]));
  folders.delete(undefined);
  return [...folders].sort().map((folder) => {
    const read = (name) => fs.readFileSync(path.join(root, folder, name), 'utf8');
    const { name, version, license } = JSON.parse(read('package.json'));
    const file = fs.readdirSync(path.join(root, folder)).find((entry) => /^(licen[cs]e|copying)/i.test(entry));
    return { name, version, license, licenseText: file && read(file) };
  });
}
