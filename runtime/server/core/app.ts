import type { RequestListener } from 'node:http';
import type { Socket } from 'node:net';
import type { FlagValues } from '../process/command-line';
import { listen } from '../process/listen';
import type { ListenOptions, RunningServer } from '../process/options';
import { type RunOptions, runServer, type ServerProcess } from '../process/run-server';
import { WEBSOCKET } from '../routing/route-table';
import { Router } from '../routing/router';
import { withStaticFlags } from '../static/flags';
import { createSite, type Site } from '../static/site';
import { Upgrades, upgradeOnlyHandshakes } from '../websockets/upgrades';
import { builtInFlags, builtInValues, trustFromOutside } from './app-flags';
import { refuseUnknownOptions } from './check-options';
import { Dispatcher } from './dispatcher';
import { type AppOptions, type AppRunOptions, RUN_OPTIONS, resolveAppOptions, type Settings } from './settings';
import { requestOnce } from './test-request';

/** A router that also serves the public files, and can be started. */
export class App extends Router {
  /** The app as a listener for a server of node:http. WebSocket routes need `run()` or `listen()`. */
  readonly handler: RequestListener;

  readonly #options: AppOptions;
  readonly #settings: Settings;
  readonly #dispatcher: Dispatcher;
  #site: Site | undefined;
  #startedWithoutWebSockets = false;

  /** @internal */
  constructor(options: AppOptions) {
    super();
    this.#options = options;
    this.#settings = resolveAppOptions(options);
    const dispatcher = new Dispatcher(this.#settings, () => this.#site ?? this.#openSite({}));
    this.#dispatcher = dispatcher;
    this.handler = (req, res) => dispatcher.dispatch(req, res);
    this.subscribe((declaration, prefix, depth) => {
      if (this.#startedWithoutWebSockets && declaration.kind === 'route' && declaration.method === WEBSOCKET) {
        throw new Error('The server has started without WebSockets. Add the first ws() route before run().');
      }
      dispatcher.declare(declaration, prefix, depth);
    });
  }

  /** Runs the app as the process's server: reads the flags and the environment, listens, and exits after SIGTERM. */
  async run(options: AppRunOptions = {}): Promise<ServerProcess> {
    const given = this.#serverOptions('run()', options);
    return runServer(this.handler, {
      ...given,
      flags: { ...builtInFlags(this.#options), ...given.flags },
      onFlags: (values, positionals) => {
        const builtIn = builtInValues(values, given.flags);
        this.#settings.trust = trustFromOutside(builtIn, this.#options) ?? this.#settings.trust;
        this.#openSite(builtIn);
        return given.onFlags?.(values, positionals);
      },
    });
  }

  /** Starts a server, by default on a free port of 127.0.0.1. It reads no flags and handles no signals. */
  async listen(options: Omit<ListenOptions, 'onUpgrade'> = {}): Promise<RunningServer> {
    this.#openSite({});
    // The address in the app's options is that of its real server, which may be running.
    const elsewhere = { port: undefined, bind: undefined, socket: undefined };
    return listen(this.handler, this.#serverOptions('listen()', { ...elsewhere, ...options }));
  }

  /** Sends the app one request, as fetch() would, for a test. Redirects are not followed. */
  request(url: string, init: RequestInit = {}): Promise<Response> {
    return requestOnce(this.handler, url, init);
  }

  #openSite(flags: FlagValues): Site | undefined {
    const { assets = {} } = this.#options;
    if (assets !== false) this.#site = createSite(withStaticFlags(assets, flags));
    return this.#site;
  }

  #serverOptions(method: string, options: AppRunOptions): RunOptions {
    refuseUnknownOptions(method, options, RUN_OPTIONS);
    const given = { ...this.#options, ...options };
    this.#settings.logger = given.logger ?? this.#settings.logger;
    this.#startedWithoutWebSockets = !this.#dispatcher.routes.has(WEBSOCKET);
    if (this.#startedWithoutWebSockets) return given;
    const upgrades = new Upgrades(this.#dispatcher);
    return {
      ...given,
      onServer(server) {
        upgradeOnlyHandshakes(server);
        given.onServer?.(server);
      },
      onUpgrade: (req, socket, head) => upgrades.handle(req, socket as Socket, head),
      onShutdown: () => Promise.all([upgrades.closeAll(), given.onShutdown?.()]),
    };
  }
}

export function createApp(options: AppOptions = {}): App {
  return new App(options);
}
