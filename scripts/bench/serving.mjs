import fs from 'node:fs';
import path from 'node:path';
import zlib from 'node:zlib';
import { makeFolder } from '../../test/support/folders.mjs';
import { findProgram } from '../../test/support/programs.mjs';
import { exec, listed, median, mediansOf, ratioOf, roundsOf, startServer, verdict } from './measuring.mjs';
import { assetSets, builders, bun, makeProject } from './projects.mjs';

const FILES = ['index.html', 'swagger-ui.css', 'swagger-ui-bundle.js'];
const ROUNDS = 21;
const SECONDS = 1;

const inThousands = (rate) => `${(rate / 1000).toFixed(1)}k`;

/** The peers get their files gzipped beforehand, which is their quickest way. */
function makeSite() {
  const contents = FILES.map((name) => [name, fs.readFileSync(path.join(assetSets['swagger-ui-dist'], name))]);
  const site = makeFolder(
    Object.fromEntries([...contents, ...contents.map(([name, bytes]) => [`${name}.gz`, zlib.gzipSync(bytes)])]),
  );
  fs.chmodSync(site, 0o755);
  return site;
}

const script = (code) => (port) => [
  process.execPath,
  makeProject(`const port = ${port}, host = '127.0.0.1';\n${code}`).entry,
];

const packed = (assets) => {
  const code = `require('baked-pack/server').createApp().get('/json', () => ({ hello: 'world' })).run();`;
  const executable = builders.ours(makeProject(code, assets));
  return (port) => [executable, '--port', String(port), '--bind', '127.0.0.1'];
};

function nginx(site) {
  return (port) => {
    const paths = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi']
      .map((kind) => `${kind}_temp_path ${kind};`)
      .join(' ');
    const folder = makeFolder({
      'nginx.conf': `daemon off; worker_processes 1; pid pid; events {}
        http { ${paths} access_log off; sendfile on; tcp_nopush on; gzip_static on; server { listen 127.0.0.1:${port}; root ${site}; } }`,
    });
    return [findProgram('nginx'), '-p', folder, '-c', 'nginx.conf', '-e', 'stderr'];
  };
}

function staticServers() {
  const site = makeSite();
  const folder = JSON.stringify(site);
  return {
    ours: packed(assetSets['swagger-ui-dist']),
    'bare node:http': script(`
      const bodies = new Map(${JSON.stringify(FILES)}.map((name) => ['/' + name, require('fs').readFileSync(${folder} + '/' + name + '.gz')]));
      require('http').createServer((request, response) => {
        const body = bodies.get(request.url) ?? '';
        response.writeHead(200, { 'content-type': 'text/plain', 'content-encoding': 'gzip', 'content-length': body.length }).end(body);
      }).listen(port, host);`),
    sirv: script(
      `require('http').createServer(require('sirv')(${folder}, { gzip: true, etag: true })).listen(port, host);`,
    ),
    '@fastify/static': script(
      `require('fastify')().register(require('@fastify/static'), { root: ${folder}, preCompressed: true }).listen({ port, host });`,
    ),
    'Bun.serve': (port) => [
      bun,
      makeProject(`const headers = { 'content-type': 'text/plain', 'content-encoding': 'gzip' };
        const answer = (name) => new Response(require('fs').readFileSync(${folder} + '/' + name + '.gz'), { headers });
        const routes = Object.fromEntries(${JSON.stringify(FILES)}.map((name) => ['/' + name, answer(name)]));
        Bun.serve({ port: ${port}, hostname: '127.0.0.1', routes, fetch: () => new Response() });`).entry,
    ],
    ...(findProgram('nginx') && { nginx: nginx(site) }),
  };
}

function rateAt(url, duration) {
  const { stdout } = exec('wrk', ['-t1', '-c32', `-d${duration}s`, '-H', 'Accept-Encoding: gzip', url]);
  if (/Non-2xx/.test(stdout)) throw new Error(`${url} answers with errors:\n${stdout}`);
  return Number(/Requests\/sec:\s*([\d.]+)/.exec(stdout)[1]);
}

/** Yields the rates for each path. */
async function* compare(commands, paths) {
  const servers = [];
  try {
    for (const [who, command] of Object.entries(commands)) servers.push([who, await startServer(command)]);
    for (const name of paths) {
      for (const [, { url }] of servers) rateAt(`${url}/${name}`, 1);
      yield [
        name,
        await roundsOf(
          Object.fromEntries(servers.map(([who, { url }]) => [who, () => rateAt(`${url}/${name}`, SECONDS)])),
          ROUNDS,
        ),
      ];
    }
  } finally {
    await Promise.all(servers.map(([, server]) => server.stop()));
  }
}

export async function* measure() {
  if (!findProgram('wrk')) {
    console.error('Serving is not measured: it needs wrk.');
    return;
  }
  for await (const [name, { ours, ...others }] of compare(staticServers(), FILES)) {
    const ofBare = ratioOf(ours, others['bare node:http']);
    const ofBest = Math.min(ratioOf(ours, others.sirv), ratioOf(ours, others['@fastify/static']));
    const ratios = `${ofBare.toFixed(2)} of bare, ${ofBest.toFixed(1)}× the best Node peer`;
    yield [
      `Requests/s, ${name}`,
      inThousands(median(ours)),
      listed(mediansOf(others), inThousands),
      ratios,
      `${verdict(0.9, ofBare >= 0.9)}; ${verdict('2.5×', ofBest >= 2.5)}`,
    ];
  }
  const Fastify = script(`require('fastify')().get('/json', () => ({ hello: 'world' })).listen({ port, host });`);
  for await (const [, { ours, ...others }] of compare({ ours: packed(), Fastify }, ['json'])) {
    const share = ratioOf(ours, others.Fastify);
    yield [
      'Requests/s, a JSON route',
      inThousands(median(ours)),
      listed(mediansOf(others), inThousands),
      `${share.toFixed(2)} of Fastify's`,
      verdict('1.0', share >= 1),
    ];
  }
}
