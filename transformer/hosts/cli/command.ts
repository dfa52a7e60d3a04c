/** 1 is for a fault in the user's code or data, 2 for one in the command line or the set-up, 3 for a file that awaits its migration. */
export type ExitCode = 0 | 1 | 2 | 3;

export interface Flag {
  /** What its value is called in the help. A flag without one is a switch. */
  readonly value?: string;
  readonly short?: string;
  /** It may be given several times, and its values are in `lists`. */
  readonly repeats?: boolean;
  readonly description: string;
}

export interface Invocation {
  readonly operands: readonly string[];
  readonly flags: Readonly<Record<string, string | boolean | undefined>>;
  readonly lists: Readonly<Record<string, readonly string[]>>;
}

export interface Command {
  readonly summary: string;
  readonly operands?: readonly string[];
  readonly flags: Readonly<Record<string, Flag>>;
  /** Loads what it needs only when it runs, so that `--help` stays quick. */
  run(invocation: Invocation): Promise<ExitCode>;
}
