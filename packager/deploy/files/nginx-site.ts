import { createHash } from 'node:crypto';
import net from 'node:net';
import type { Site } from '../config/types';
import type { Server } from '../remote/survey';

const HTTP_PORT = '80';
const HTTPS_PORT = '443';
const ERROR_PAGE_PATH = '/.baked-pack/unavailable.html';
/** nginx's table of variables takes only short names. */
const KEY_LENGTH = 8;

function listen({ address }: Site, { hasIpv6 }: Server, portAndFlags: string): string {
  const everywhere = hasIpv6 ? ['', '[::]:'] : [''];
  const prefixes = address ? [net.isIPv6(address) ? `[${address}]:` : `${address}:`] : everywhere;
  return prefixes.map((prefix) => `listen ${prefix}${portAndFlags};`).join('\n  ');
}

function entrance(site: Site, server: Server): string {
  const { url, tls } = site;
  // With an https URL and no certificate, TLS ends at a proxy in front, which comes to port 80.
  if (!tls) return listen(site, server, (url.protocol === 'http:' && url.port) || HTTP_PORT);
  return `${listen(site, server, `${url.port || HTTPS_PORT} ssl${server.http2 === 'flag' ? ' http2' : ''}`)}${server.http2 === 'directive' ? '\n  http2 on;' : ''}
  ssl_certificate "${tls.certificate}";
  ssl_certificate_key "${tls.key}";
  ssl_protocols TLSv1.2 TLSv1.3;`;
}

function redirectToHttps(site: Site, server: Server): string {
  if (!site.tls || site.url.port) return '';
  return `
server {
  ${listen(site, server, HTTP_PORT)}
  server_name ${site.url.hostname};
  location / {
    return 308 ${site.url.origin}$request_uri;
  }
}
`;
}

export function nginxSite(id: string, site: Site, server: Server): string {
  const { url, maxBody } = site;
  const key = `baked_${createHash('sha256').update(id).digest('hex').slice(0, KEY_LENGTH)}`;
  const socket = `server "unix:${server.folder}/current/app.sock" max_fails=0`;
  const host = url.port ? `$host:${url.port}` : '$host';
  return `# "current" is a link that each deployment moves, so nginx is never reloaded. Don't add "keepalive" here: a kept
# connection would go on leading to the old release. The second line is one more try, at whatever is live by then.
upstream ${key} {
  ${socket};
  ${socket} backup;
}

map $http_upgrade $${key}_connection {
  "" close;
  default upgrade;
}

server {
  ${entrance(site, server)}
  server_name ${url.hostname};
  client_max_body_size ${maxBody};
  large_client_header_buffers 4 16k;

  gzip on;
  gzip_vary on;
  gzip_proxied any;
  gzip_min_length 1024;
  gzip_types text/plain text/css text/csv text/xml text/javascript application/javascript application/json
    application/xml application/manifest+json application/wasm image/svg+xml;

  location / {
    proxy_pass http://${key};
    proxy_http_version 1.1;
    proxy_next_upstream error;
    proxy_read_timeout 1h;
    # An answer's headers, its cookies included, must fit in the first buffer.
    proxy_buffer_size 32k;
    proxy_buffers 8 32k;
    proxy_busy_buffers_size 64k;
    proxy_set_header Host ${host};
    proxy_set_header Upgrade $http_upgrade;
    proxy_set_header Connection $${key}_connection;
    proxy_set_header X-Forwarded-For $remote_addr;
    proxy_set_header X-Forwarded-Host ${host};
    proxy_set_header X-Forwarded-Proto ${url.protocol.replace(':', '')};
  }

  error_page 502 503 504 ${ERROR_PAGE_PATH};
  location = ${ERROR_PAGE_PATH} {
    internal;
    alias "${server.folder}/config/unavailable.html";
    types {}
    default_type "text/html; charset=utf-8";
    add_header Cache-Control no-store always;
  }
}
${redirectToHttps(site, server)}`;
}
