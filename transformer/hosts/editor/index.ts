import type TS from "typescript";
import { announceFixes, decorate } from "./language-service.js";

const announced = new WeakSet<object>();

/** The language service plugin: `{ "name": "ts-room/editor" }` among the plugins of tsconfig.json. */
export default function editor(modules: { typescript: object }): { create(info: object): object } {
  const api = modules.typescript as typeof TS;
  if (!announced.has(api)) announceFixes(api);
  announced.add(api);
  return { create: (info) => decorate(api, info as TS.server.PluginCreateInfo) };
}
