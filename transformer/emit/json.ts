import type { JsonMemberRead, JsonRead, JsonStructure } from "../plan/json-plan.js";
import { construct } from "./construct.js";
import type { Emitter } from "./module.js";
import { access, array, arrow, data, string } from "./syntax.js";
import { decode } from "./values.js";

/** Calls a function on the spot, so that `value` names what `code` gives. */
const withValue = (code: string, body: string): string => `(${arrow(["value"], body)})(${code})`;

function member(emitter: Emitter, read: JsonRead, json: string): string {
  if (read.kind === "trusted" && read.whenNull === "null") return readJsonStructure(emitter, read, read.name, json);
  return `${json} == null ? ${read.whenNull} : ${readJsonStructure(emitter, read, read.name, json)}`;
}

const keysOf = (members: readonly JsonMemberRead[]): string[] =>
  members.flatMap((each) => ("key" in each ? each.key : keysOf(each.embedded.members)));

function entries(emitter: Emitter, members: readonly JsonMemberRead[]): (readonly [string, string])[] {
  return members.map((each) => {
    if ("key" in each) return [each.name, member(emitter, each.read, access("value", each.key))];
    const { construction, members: inner, whenNull } = each.embedded;
    const object = construct(emitter, construction, entries(emitter, inner));
    const isAbsent = keysOf(inner).map((key) => `${access("value", key)} == null`);
    return [each.name, whenNull === "fail" ? object : `${isAbsent.join(" && ")} ? ${whenNull} : ${object}`];
  });
}

/** Decodes JSON that is not null. `json` gives it parsed, or as text. */
export function readJsonStructure(emitter: Emitter, structure: JsonStructure, name: string, json: string): string {
  const { module } = emitter;
  const items = (): string => module.call("jsonItems", json, string(name));
  const members = (): string => module.call("jsonMembers", json, string(name));
  switch (structure.kind) {
    case "scalar":
      return decode(
        emitter,
        structure.meaning,
        structure.mayBeJson ? module.call("jsonScalar", json) : json,
        name,
        false,
      );
    case "trusted":
      return structure.mayBeQuoted ? module.call("nestedJson", json, string(name)) : module.call("jsonValue", json);
    case "array":
      return `${items()}.map(${arrow(["item"], member(emitter, structure.item, "item"))})`;
    case "tuple":
      return withValue(items(), array(structure.items.map((item, at) => member(emitter, item, `value[${at}]`))));
    case "object":
      return withValue(members(), construct(emitter, structure.construction, entries(emitter, structure.members)));
    case "record": {
      const known = structure.members.map(
        ({ key, read }) => `key === ${string(key)} ? (${member(emitter, read, "item")}) : `,
      );
      const read = arrow(
        known.length > 0 ? ["item", "key"] : ["item"],
        known.join("") + member(emitter, structure.rest, "item"),
      );
      return module.call("jsonRecord", json, string(name), read);
    }
    case "variants": {
      const tag = access("value", structure.key);
      const choices = structure.variants.map(
        ({ tags, structure: variant }) =>
          `${data(tags)}.includes(${tag}) ? ${readJsonStructure(emitter, variant, name, "value")} : `,
      );
      return withValue(members(), choices.join("") + module.call("noVariant", string(`${name}.${structure.key}`)));
    }
  }
}
