// A paste bin. Everyone can read, and whoever knows the password can write.
import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { createApp, csrf, firewall, HttpError, responseCache, securityHeaders, sessions } from 'baked-pack/server';
import { Pastes } from './pastes.js';

// The executable holds no secret. What the environment doesn't give is made up at each start.
const secret = process.env.SESSION_SECRET || randomBytes(32).toString('hex');
const password = process.env.PASTE_PASSWORD || randomBytes(9).toString('base64url');

const pastes = new Pastes();
const listeners = new Set();
const cache = responseCache({ rules: [{ path: '/p/:id', ttl: 3600, public: true }] });

// The files in public/ are served without a route, and the views are in views/.
const app = createApp({
  flags: { data: { value: 'DIR', default: 'pasteboard-data', description: 'The folder for the pastes' } },
  onFlags: (flags) => pastes.open(flags.data),
});

app.use(securityHeaders(), sessions({ secret }), csrf(), cache);
app.use({ only: ['POST /login'] }, firewall({ ban: { failures: 5, period: 60, duration: 300 } }));
app.error((c, error) => c.render('error', { message: c.statusCode < 500 ? error.message : 'Something went wrong' }));

// Reading

const findPaste = (c) => pastes.find(c.params.id) ?? c.halt(404);

app.get('/', (c) => c.render('home', { pastes: pastes.newestFirst() }));
// This page is the same for everyone, as its cache rule says with `public`.
app.get('/p/:id', (c) => c.render('paste', { paste: findPaste(c) }));
app.get('/p/:id/raw', (c) => findPaste(c).text);
app.get('/p/:id/file', (c) => {
  const paste = findPaste(c);
  return c.sendFile(pastes.attachmentOf(paste), { download: paste.file?.name });
});

// Logging in

const digest = (text) => createHash('sha256').update(String(text)).digest();

app.get('/login', (c) => c.render('login'));
app.post('/login', async (c) => {
  const form = await c.body();
  if (!timingSafeEqual(digest(form.password), digest(password))) return c.status(401).render('login', { wrong: true });
  c.session = { author: String(form.name ?? '').slice(0, 40) || 'Anonymous' };
  return c.redirect('/');
});
app.post('/logout', (c) => {
  c.session = {};
  return c.redirect('/');
});

// Writing

app.before({ only: ['POST /p', 'DELETE /p/:id'] }, (c) => {
  if (!c.session.author) c.redirect('/login');
});
app.post('/p', async (c) => {
  const { title = '', text = '' } = await c.body();
  const [upload] = await c.files();
  if (!text && !upload) throw new HttpError(422, 'A paste needs some text or a file');
  const paste = await pastes.add({ title: String(title), text: String(text), author: c.session.author }, upload);
  announce();
  return c.redirect(`/p/${paste.id}`);
});
// A form reaches this with the hidden field _method.
app.delete('/p/:id', async (c) => {
  await pastes.remove(findPaste(c));
  await cache.invalidate(c.path);
  announce();
  return c.redirect('/');
});

// Live updates: public/live.js listens, and fetches the list again.

app.ws('/live', {
  open: (socket) => listeners.add(socket),
  close: (socket) => listeners.delete(socket),
});

function announce() {
  for (const socket of listeners) socket.send('changed');
}

await app.run();
if (!process.env.PASTE_PASSWORD) console.log(`Log in with the password ${password} (or set PASTE_PASSWORD).`);
