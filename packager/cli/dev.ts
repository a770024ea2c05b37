import { runUnpacked } from '../dev/run-unpacked';
import { resolveOptions } from '../options/resolve';
import type { OptionKey } from '../options/table';
import type { Command } from './command';
import { flagsFor, optionsFrom } from './option-flags';

const KEYS: OptionKey[] = ['start', 'env', 'assets', 'include', 'exclude', 'dotfiles', 'mime', 'spa', 'nodeOption'];

export const devCommand: Command = {
  usage: "dev [APP] [FLAGS] [-- APP'S ARGUMENTS]",
  flags: [
    ...flagsFor(KEYS),
    { name: 'port', short: 'p', value: 'PORT', help: 'set PORT for the app' },
    { name: 'bind', short: 'b', value: 'ADDRESS', help: 'the address that the built-in server listens on' },
    { name: 'watch', help: 'restart the app when its code changes' },
  ],
  maxPositionals: 1,
  run(args): Promise<number> {
    const settings = resolveOptions(optionsFrom(args, KEYS));
    return runUnpacked(settings, {
      args: args.rest,
      port: args.text('port'),
      bind: args.text('bind'),
      watch: args.isOn('watch') ?? false,
    });
  },
};
