/** The start or the end of one stage of an upgrade. Nothing is committed until the last stage has ended. */
export interface MigrationProgress {
  /** A step of `autoMigrations` or `autoUpgrade()`, a `migrate` or `after` method, or the checks of the result. */
  readonly kind: "automatic" | "hand-written" | "after" | "checks";
  /** A stage that fails has no end. */
  readonly phase: "start" | "end";
  /** The versions of the step. For the checks, those of the whole upgrade. */
  readonly from: number;
  readonly to: number;
}
