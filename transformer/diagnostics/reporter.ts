import { catalogue, type DiagnosticName } from "./catalogue.js";
import type { Location } from "./location.js";
import type { Problem } from "./problem.js";

export interface Diagnostic extends Problem {
  readonly location: Location;
  readonly code: number;
  readonly severity: "error" | "warning";
}

export function isSuppressible(name: DiagnosticName): boolean {
  return catalogue[name].severity !== "error" || catalogue[name].suppressible === true;
}

/** Collects diagnostics, each once: a base DAO or a shared type is visited many times. */
export class Reporter {
  #found = new Map<string, Diagnostic>();
  #suppressed: readonly DiagnosticName[] = [];
  #parent: Reporter | undefined;
  #failed = false;

  /** Whether an error was reported here or to a reporter made from this one. */
  get failed(): boolean {
    return this.#failed;
  }

  get diagnostics(): Diagnostic[] {
    return [...this.#found.values()];
  }

  /** A reporter for one declaration and what it contains. */
  within(suppressed: readonly DiagnosticName[] = []): Reporter {
    const child = new Reporter();
    child.#found = this.#found;
    child.#suppressed = [...this.#suppressed, ...suppressed];
    child.#parent = this;
    return child;
  }

  report(problem: Problem, location: Location): void {
    const { name, message, replacement, addNullTo, retype } = problem;
    if (this.#suppressed.includes(name)) return;
    const { code, severity } = catalogue[name];
    const key = `${location.fileName}\0${location.start}\0${message}`;
    this.#found.set(key, {
      name,
      message,
      ...(replacement !== undefined && { replacement }),
      ...(addNullTo && { addNullTo }),
      ...(retype && { retype }),
      location,
      code,
      severity: severity === "error" ? "error" : "warning",
    });
    if (severity === "error") this.#fail();
  }

  #fail(): void {
    this.#failed = true;
    if (this.#parent) this.#parent.#fail();
  }
}
