/** 1 is for a fault in the user's code or data, 2 for one in the command line or the set-up. */
export type ExitCode = 0 | 1 | 2;

export interface Flag {
  /** What its value is called in the help. A flag without one is a switch. */
  readonly value?: string;
  readonly short?: string;
  readonly description: string;
}

export interface Invocation {
  readonly operands: readonly string[];
  readonly flags: Readonly<Record<string, string | boolean | undefined>>;
}

export interface Command {
  readonly summary: string;
  readonly operands?: readonly string[];
  readonly flags: Readonly<Record<string, Flag>>;
  /** Loads what it needs only when it runs, so that `--help` stays quick. */
  run(invocation: Invocation): Promise<ExitCode>;
}
