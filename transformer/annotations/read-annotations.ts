import { annotationMessages as messages } from "../diagnostics/annotation-messages.js";
import { catalogue, type DiagnosticName } from "../diagnostics/catalogue.js";
import { editDistance } from "../diagnostics/nearest-name.js";
import { isSuppressible, type Reporter } from "../diagnostics/reporter.js";
import {
  annotationOf,
  noAnnotations,
  optionLocation,
  type Annotation,
  type Annotations,
  type Finding,
} from "./annotation.js";
import { commentsAcrossJoins } from "./commented-out-sql.js";
import type { Comment } from "./comments.js";
import { tagsOf, type Tag } from "./tags.js";
import {
  annotationsOn,
  isAnnotationName,
  isLenient,
  standsOn,
  vocabulary,
  type AnnotationName,
  type Target,
} from "./vocabulary.js";

/** Tags of JSDoc and its relatives that happen to look like ours. */
const FOREIGN_TAGS = new Set(["ignore", "updated", "deleted", "inserted", "related", "todo", "doc", "dev", "tag"]);

/** A declaration has one of these at most, so a lookalike beside it belongs to another tool. */
const ROLES: ReadonlySet<string> = new Set<AnnotationName>([
  "Entity",
  "DatabaseView",
  "Fts5",
  "Dao",
  "Database",
  "Query",
  "RawQuery",
  "Insert",
  "Update",
  "Upsert",
  "Delete",
]);

function likelyMeant(word: string, target: Target): AnnotationName | undefined {
  if (FOREIGN_TAGS.has(word) || word.startsWith("@")) return undefined;
  const distances = annotationsOn(target).map(
    (name) => [editDistance(word.toLowerCase(), name.toLowerCase()), name] as const,
  );
  const [distance, name] = distances.sort(([left], [right]) => left - right)[0]!;
  return distance <= (name.length >= 8 ? 2 : 1) ? name : undefined;
}

function suppressedBy(annotation: Annotation<"SuppressWarnings"> | undefined, reporter: Reporter): DiagnosticName[] {
  if (!annotation) return [];
  const allowed = (Object.keys(catalogue) as DiagnosticName[]).filter(isSuppressible);
  return annotation.options.names.filter((name, index): name is DiagnosticName => {
    if (allowed.includes(name as DiagnosticName)) return true;
    reporter.report(messages.notSuppressible(name, allowed), optionLocation(annotation, "names", index));
    return false;
  });
}

/** Reads the comments before one declaration. */
export function readAnnotations(comments: readonly Comment[], target: Target, reporter: Reporter): Annotations {
  if (comments.length === 0) return noAnnotations;
  const found = new Map<AnnotationName, Annotation>();
  const unknown: Tag[] = [];
  const findings: Finding[] = [];
  let damaged = false;
  for (const comment of comments) {
    for (const tag of tagsOf(comment.content)) {
      const { name, location } = tag;
      if (!isAnnotationName(name)) {
        if (comment.style === "doc") unknown.push(tag);
        continue;
      }
      const fits = standsOn(name, target);
      if (!tag.prominent && (!fits || comment.style !== "doc")) continue;
      if (!fits && isLenient(name)) {
        findings.push({
          problem: { ...messages.misplaced(name, target, vocabulary[name].on), name: "LOST_ANNOTATION" },
          location,
        });
        continue;
      }
      if (comment.style !== "doc") reporter.report(messages.wrongCommentStyle(name, comment.style), location);
      else if (comment.trailsPrevious) reporter.report(messages.trailingComment(name), location);
      else if (!fits) reporter.report(messages.misplaced(name, target, vocabulary[name].on), location);
      else if (found.has(name)) reporter.report(messages.repeated(name), location);
      // One in the wrong kind of comment is still used, so that what depends on it gets checked.
      const annotation = fits && !found.has(name) ? annotationOf(name, tag, reporter) : undefined;
      if (annotation) found.set(name, annotation);
      else damaged ||= !found.has(name);
    }
  }
  const roles = [...found.values()].filter(({ name }) => ROLES.has(name));
  // Room marks a full-text table with both.
  const clashing = roles.filter(({ name }) => name !== "Entity" || !found.has("Fts5"));
  if (clashing[1]) reporter.report(messages.clash(clashing[0]!.name, clashing[1].name), clashing[1].location);
  const otherTags: Tag[] = [];
  for (const tag of unknown) {
    const { name, location, prominent } = tag;
    const meant = likelyMeant(name, target);
    if (meant === undefined || (ROLES.has(meant) && roles.length > 0)) otherTags.push(tag);
    else if (prominent && !isLenient(meant)) {
      reporter.report(messages.misspelt(name, meant), location);
      damaged = true;
    } else if (!found.has(meant) && (prominent || name.toLowerCase() === meant.toLowerCase()))
      findings.push({ problem: messages.withoutEffect(name, meant), location });
  }
  for (const { literal } of found.values())
    for (const location of commentsAcrossJoins(literal))
      findings.push({ problem: messages.commentedOutSql(), location });
  const annotations = Object.fromEntries(found) as Partial<Annotations>;
  const suppressed = suppressedBy(annotations.SuppressWarnings, reporter);
  return { suppressed, damaged, findings, otherTags, ...annotations };
}
