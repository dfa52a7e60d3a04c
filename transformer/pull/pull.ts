import { listObjects } from "../../runtime/catalogue/objects.js";
import { runSteps } from "../../runtime/catalogue/steps.js";
import { RoomError } from "../../runtime/error.js";
import { readFileState } from "../../runtime/migration/file-state.js";
import { followRecord } from "./follow-record.js";
import { isClassName } from "./names.js";
import { printSource } from "./print-source.js";
import { readSchema } from "./read-schema.js";
import { readingFile } from "./reading-file.js";
import { typeColumns } from "./type-columns.js";
import { typeViews } from "./type-views.js";
import { withoutUnreadable } from "./unusable-tables.js";

export interface PullOptions {
  readonly file: string;
  readonly className: string;
}

/** Writes a module whose database class opens the file as it is. `notes` says what it could not express. */
export async function pull({ file, className }: PullOptions): Promise<{ source: string; notes: string[] }> {
  if (!isClassName(className)) {
    throw new RoomError("BAD_VALUE", `"${className}" cannot be the name of the class. Choose one like AppDatabase.`);
  }
  const notes: string[] = [];
  const note = (text: string): void => void notes.push(text);
  return readingFile(file, async (db) => {
    const { version, recorded, recordedVersion } = await readFileState(db, { hasUserVersion: true });
    if (version < 0) note(`The file's user_version is ${version}. Set it to 0 before ts-room opens the file.`);
    else if (recorded && version !== recordedVersion)
      note(
        `Something else has set user_version to ${version}, and the class declares that. To leave user_version to ` +
          `another tool, declare version ${recordedVersion} and open the file with ignoreUserVersion().`,
      );
    const objects = await runSteps(db, listObjects());
    const found = await runSteps(db, recorded ? followRecord(recorded, objects, note) : readSchema(objects, note));
    const schema = await runSteps(db, withoutUnreadable(found, objects, note));
    if (schema.tables.length + schema.ftsTables.length === 0) {
      throw new RoomError("BAD_VALUE", [`${file} has no tables to declare.`, ...notes].join("\n"));
    }
    const tables = await runSteps(db, typeColumns(schema, objects, recorded, note));
    const pulled = await runSteps(db, typeViews({ ...tables, version: Math.max(version, 1) }, note));
    for (const { part, message } of pulled.findings ?? [])
      if (part.kind === "default")
        note(
          `The default of ${part.name}.${part.column} does not fit its type, so give it in every insert. ${message}`,
        );
    return { source: printSource(pulled, className), notes };
  });
}
