import type { RequestListener } from 'node:http';

const BODY = 'ok\n';
const HEADERS = { 'Content-Type': 'text/plain', 'Content-Length': BODY.length, 'Cache-Control': 'no-store' };

export function withHealthPath(listener: RequestListener, path: string): RequestListener {
  const withQuery = `${path}?`;
  return (request, response) => {
    const { url, method } = request;
    const isCheck = (url === path || url?.startsWith(withQuery)) && (method === 'GET' || method === 'HEAD');
    if (isCheck) response.writeHead(200, HEADERS).end(BODY);
    else listener(request, response);
  };
}
