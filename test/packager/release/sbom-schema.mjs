// Validates with the CycloneDX project's own library, which carries the schema.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { installPackages } from '../../support/packages.mjs';

const VALIDATOR = {
  '@cyclonedx/cyclonedx-library': '8.6.0',
  ajv: '8.17.1',
  'ajv-formats': '3.0.1',
  'ajv-formats-draft2019': '1.6.1',
};

export async function readValidSbom(file) {
  const require = createRequire(path.join(installPackages(VALIDATOR, '--legacy-peer-deps'), 'index.js'));
  const { JsonStrictValidator } = require('@cyclonedx/cyclonedx-library').Validation;
  const text = fs.readFileSync(file, 'utf8');
  assert.equal(await new JsonStrictValidator('1.6').validate(text), null);
  return JSON.parse(text);
}
