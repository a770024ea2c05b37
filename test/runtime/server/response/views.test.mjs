import assert from 'node:assert/strict';
import { test } from 'node:test';
import { makeFolder, writeFiles } from '../../../support/folders.mjs';
import { startApp } from '../start-app.mjs';

async function startViews(t, files, options) {
  const views = `${makeFolder(files)}/views`;
  const build = (app) => app.get('/', (c) => c.render(c.query.view ?? 'page', { name: c.query.name }));
  return { ...(await startApp(t, build, { views, ...options })), views };
}

test('a view has layouts, partials and blocks, and escapes by default', async (t) => {
  const site = await startViews(t, {
    'views/base.eta': "<head><%~ block('head') %></head><%~ it.body %><%~ block('foot', () => { %>usual<% }) %>",
    'views/section.eta': "<% layout('base') %><main><%~ it.body %></main>",
    'views/parts/hello.eta': '<p title="<%= it.name %>"><%= it.word %><%= it.absent %></p>',
    'views/page.eta': `<% layout('section') %><% block('head', () => { %><%= it.c.path %><% }) %><%~ include('parts/hello', { word: 0 }) %>`,
  });
  const { text, headers } = await site.get(`/?name=${encodeURIComponent(`"><b a='&`)}`);
  assert.equal(text, '<head>/</head><main><p title="&quot;&gt;&lt;b a=&#39;&amp;">0</p></main>usual');
  assert.equal(headers['content-type'], 'text/html; charset=utf-8');
});

test('a view saved on Windows renders like a clean one', async (t) => {
  const view = '\ufeff<!doctype html>\r\n<% if (true) { %>\r\né\r\n<% } %>\r\n';
  const site = await startViews(t, { 'views/page.eta': view, 'views/é wide.eta': Buffer.from(view, 'utf16le') });
  assert.equal((await site.get('/')).text, '<!doctype html>\né\n');
  assert.equal((await site.get('/?view=%C3%A9+wide')).text, '<!doctype html>\né\n');
});

test('views are read anew only in development', async (t) => {
  for (const development of [true, false]) {
    const site = await startViews(t, { 'views/page.eta': 'old' }, { development });
    await site.get('/');
    writeFiles(site.views, { 'page.eta': 'new' });
    assert.equal((await site.get('/')).text, development ? 'new' : 'old');
  }
});

test('a view that is missing, broken or outside the folder is a logged error', async (t) => {
  const files = {
    'views/page.eta': 'one\n<%= it.no.such %>',
    'outside.eta': 'secret',
    'views/old.eta': Buffer.from('é!', 'latin1'),
  };
  const site = await startViews(t, files, { development: true });
  for (const view of ['none', 'page', 'old', '../outside'])
    assert.equal((await site.get(`/?view=${view}`)).status, 500);
  assert.match(site.log[0], /There is no view ".*none\.eta"\. Check its name/);
  assert.match(site.log[1], /page\.eta:2/);
  assert.match(site.log[2], /old\.eta" is not valid UTF-8/);
});
