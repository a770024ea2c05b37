import fs from 'node:fs';
import { makeFolder } from '../../test/support/folders.mjs';
import { expressProject } from '../../test/support/projects.mjs';
import { exec, inTurns, listed, median, megabytes, millisecondsOf, seconds, verdict } from './measuring.mjs';
import { assetSets, builders, HELLO, makeProject, packProject } from './projects.mjs';

const SIZE_TARGETS = { hello: 0.9, 'swagger-ui-dist': 0.9, 'monaco-editor': 0.6 };

export const install = expressProject;

export async function* measure() {
  for (const [name, assets] of Object.entries(assetSets)) {
    const project = makeProject(HELLO, assets);
    const sizes = Object.fromEntries(
      Object.entries(builders).map(([who, build]) => [who, fs.statSync(build(project)).size]),
    );
    const rebuild = (who) => () => {
      project.edit();
      // What an earlier build left to be written to the disk is no part of this one.
      exec('sync');
      return millisecondsOf(() => builders[who](project));
    };
    const { recipe } = await inTurns({ recipe: rebuild('recipe') }, 3);
    const { ours, Bun } = await inTurns({ ours: rebuild('ours'), Bun: rebuild('Bun') }, 11);
    const speed = `${(recipe / ours).toFixed(1)}× the recipe's speed, ${(Bun / ours).toFixed(2)}× Bun's`;
    yield [
      `Rebuild, ${name}`,
      seconds(ours),
      listed({ recipe, Bun }, seconds),
      speed,
      [verdict('15×', recipe / ours >= 15), ...(assets ? [] : [verdict("Bun's", ours <= Bun)])].join('; '),
    ];

    const firsts = Array.from({ length: assets ? 3 : 0 }, () => {
      // The cache is kept by project, so a new project has none of these assets in it.
      const fresh = makeProject(HELLO, assets);
      exec('sync');
      return millisecondsOf(() => builders.ours(fresh));
    });
    const first = median(firsts);
    if (assets)
      yield [
        `First build, ${name}`,
        seconds(first),
        listed({ recipe }, seconds),
        `${(recipe / first).toFixed(1)}× the recipe's speed`,
        verdict('3×', recipe / first >= 3),
      ];

    const { ours: size, ...others } = sizes;
    const share = size / others.recipe;
    yield [
      `Size, ${name}`,
      megabytes(size),
      listed(others, megabytes),
      `${share.toFixed(2)} of the recipe's`,
      verdict(SIZE_TARGETS[name], share <= SIZE_TARGETS[name]),
    ];
  }
  const size = fs.statSync(builders.ours(makeProject(HELLO), { flags: ['--locales', 'en'] })).size;
  const node = fs.statSync(process.execPath).size;
  yield [
    'Size, hello with `--locales en`',
    megabytes(size),
    listed({ node }, megabytes),
    `${(size / node).toFixed(2)} of node's`,
    verdict(0.66, size / node <= 0.66),
  ];
  yield await wholeProject();
}

async function wholeProject() {
  const express = makeFolder();
  fs.cpSync(expressProject(), express, { recursive: true });
  const rebuild = (folder) => {
    const { build } = packProject(folder);
    return () => {
      fs.appendFileSync(`${folder}/app.js`, '\n// edited');
      exec('sync');
      return millisecondsOf(build);
    };
  };
  const hello = makeFolder({ 'package.json': { main: 'app.js' }, 'app.js': HELLO });
  const times = await inTurns({ ours: rebuild(express), hello: rebuild(hello) }, 11);
  const share = times.ours / times.hello;
  return [
    'Rebuild, an Express project with views',
    seconds(times.ours),
    listed({ hello: times.hello }, seconds),
    `${share.toFixed(2)} of hello's`,
    verdict(1.5, share <= 1.5),
  ];
}
