/** What an executable runs on, in the words of `process.platform` and `process.arch`. */
export interface Target {
  /** As the user writes it: "linux-x64", "macos-arm64", "windows-x64". */
  readonly name: string;
  readonly platform: NodeJS.Platform;
  readonly arch: NodeJS.Architecture;
}
