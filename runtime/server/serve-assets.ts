// The main module of an executable that was built with no app.
import { runServer } from './process/run-server';
import { ServerError } from './process/server-error';
import { STATIC_FLAGS, withStaticFlags } from './static/flags';
import { type StaticHandler, serveStatic } from './static/serve-static';

let serve: StaticHandler;

void runServer((request, response) => serve(request, response), {
  flags: STATIC_FLAGS,
  onFlags(values, [argument]): void {
    if (argument !== undefined) {
      throw new ServerError(`This server takes only flags, but got "${argument}".`, 'Run with --help for a list.');
    }
    serve = serveStatic(withStaticFlags({}, values));
  },
});
