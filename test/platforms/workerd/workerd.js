// Bundles a worker and runs it on the real workerd, on loopback, with no way out.

import { build } from "esbuild";
import { Miniflare } from "miniflare";
import { resolve } from "node:path";
import { projectRoot } from "../../support/files.js";

const root = resolve(projectRoot);

/** `nodejs_compat` brings AsyncLocalStorage. Without it, workerd has none of Node's modules. */
export const FLAG_SETS = { "with nodejs_compat": ["nodejs_compat"], "without nodejs_compat": [] };

/** This package is not inside ts-room's, so it cannot import it by name. */
const thisCheckout = {
  name: "ts-room",
  setup(build) {
    build.onResolve({ filter: /^ts-room($|\/)/ }, ({ path, kind, resolveDir }) =>
      resolveDir === root ? undefined : build.resolve(path, { kind, resolveDir: root }),
    );
  },
};

/** Resolves packages as wrangler does. One of Node's modules is an error, unless `options` make it external. */
export async function bundle({ plugins = [], ...options }) {
  const { outputFiles } = await build({
    bundle: true,
    plugins: [thisCheckout, ...plugins],
    write: false,
    format: "esm",
    target: "es2022",
    conditions: ["workerd", "worker", "browser"],
    logLevel: "error",
    ...options,
    external: ["cloudflare:workers", ...(options.external ?? [])],
  });
  return outputFiles[0].text;
}

/** The script exports the Durable Object class `Tenant`, and finds it as `env.TENANTS`. */
export function startWorkerd(script, { flags, folder, useSQLite = true }) {
  const miniflare = new Miniflare({
    modules: [{ type: "ESModule", path: "worker.js", contents: script }],
    compatibilityDate: "2026-04-01",
    compatibilityFlags: flags,
    durableObjects: { TENANTS: { className: "Tenant", useSQLite } },
    durableObjectsPersist: folder,
    host: "127.0.0.1",
    cf: false,
    telemetry: { enabled: false },
    outboundService: () => new Response("The tests make no requests.", { status: 403 }),
  });
  return {
    /** Sends JSON to the worker, and gives the JSON that it answers. */
    async send(message) {
      const response = await miniflare.dispatchFetch("http://localhost/", {
        method: "POST",
        body: JSON.stringify(message),
      });
      const text = await response.text();
      if (!response.ok) throw new Error(text);
      return JSON.parse(text);
    },
    stop: () => miniflare.dispose(),
  };
}
