import assert from 'node:assert/strict';
import { test } from 'node:test';
import { freePort } from '../../support/executables.mjs';
import { FOLDER, makeProject } from './support/project.mjs';
import { eventually, needsServer, startServer } from './support/server.mjs';

// Both log every statement, to show that the password is in none.
const KINDS = {
  postgresql: {
    programs: ['psql', 'pg_ctlcluster'],
    start: (port) => `install -d -o postgres /srv/data && cd /srv/data && bin=$(echo /usr/lib/postgresql/*/bin) &&
      su postgres -c "\${bin##* }/initdb -D db --no-sync --auth-local=peer --auth-host=scram-sha-256 &&
        \${bin##* }/pg_ctl -D db -l all.log -t 300 -o '-p ${port} -h 127.0.0.1 -c log_statement=all' start"`,
    isReady: (port) => `pg_isready -p ${port}`,
    query: ({ href }, sql) => `psql -X -q -t -A '${href}' -c "${sql}"`,
  },
  mariadb: {
    programs: ['mariadb', 'mariadbd'],
    start: (port) => `install -d -o mysql /srv/data &&
      mariadb-install-db --user=mysql --datadir=/srv/data/db --skip-test-db &&
      (mariadbd --user=mysql --datadir=/srv/data/db --port=${port} --bind-address=127.0.0.1 --general-log \\
        --general-log-file=/srv/data/all.log >/dev/null 2>&1 &)`,
    isReady: () => 'mariadb -e "SELECT 1"',
    query: ({ username, password, port, pathname }, sql) =>
      `mariadb -N -h 127.0.0.1 -P ${port} -u ${username} -p${password} -e "${sql}" ${pathname.slice(1)}`,
  },
};

for (const [kind, { programs, start, isReady, query }] of Object.entries(KINDS)) {
  test(`init creates a ${kind} database`, needsServer(...programs), async (t) => {
    const server = await startServer(t);
    const port = await freePort();
    const project = makeProject(server, { production: { database: { kind, port } } });
    const urlIn = (folder) => new URL(/^DATABASE_URL='(.*)'$/m.exec(server.read(`${folder}/shared/.env`))[1]);
    const outputs = [await project.fails(['init'], /database shop_production could not be created/)];
    const url = urlIn(FOLDER);
    server.sh(start(port));
    await eventually(() => server.run(isReady(port)).status === 0);

    await t.test('the app can use it through DATABASE_URL', async () => {
      outputs.push(await project.succeeds(['init']));
      assert.equal(urlIn(FOLDER).href, url.href);
      server.sh(query(url, 'CREATE TABLE orders (id int); INSERT INTO orders VALUES (7)'), 'deploy');
    });

    await t.test('a second run keeps the data and the password', async () => {
      assert.match(await project.succeeds(['init']), /Nothing changed/);
      assert.equal(server.sh(query(urlIn(FOLDER), 'SELECT id FROM orders'), 'deploy'), '7');
    });

    await t.test('the password is in no log', () => {
      assert.match(url.password, /^[\da-f]{64}$/);
      assert.match(server.read('/srv/data/all.log'), /CREATE TABLE orders/);
      const logs = server.sh(`cat /srv/data/all.log ${FOLDER}/shared/log/*`);
      assert.ok(![logs, ...outputs].join().includes(url.password));
    });

    await t.test("another app's user keeps its password, and its database is closed to others", async () => {
      const configure = (name, database) =>
        project.configure({ name, production: { nginx: false, database: { kind, port, ...database } } });
      configure('copy', { name: 'shop_production' });
      await project.fails(['init'], /shop_production can't log in/);
      assert.equal(server.sh(query(url, 'SELECT id FROM orders')), '7');
      configure('blog', { name: 'shop-production', user: 'select' });
      await project.succeeds(['init']);
      const blog = urlIn('/srv/blog-production');
      assert.equal(server.sh(query(blog, 'SELECT 1')), '1');
      const trespass = Object.assign(new URL(url), { pathname: blog.pathname });
      assert.match(server.run(query(trespass, 'SELECT 1')).stderr, /denied/);
    });

    await t.test("a DATABASE_URL of the user's own is respected", async () => {
      server.sh(`echo DATABASE_URL=sqlite:own.db >>/srv/blog-production/shared/.env`);
      assert.match(await project.succeeds(['init']), /so none is created/);
    });
  });
}
