import { DurableObject } from "cloudflare:workers";
import { useStorage } from "./drivers.js";
import { runTest, tests } from "./suite.js";
import "conformance:tests";

export class Tenant extends DurableObject {
  async run(index) {
    useStorage(this.ctx.storage);
    try {
      await runTest(tests[index]);
      return {};
    } catch (error) {
      return { failure: [error?.stack ?? error, error?.cause?.stack].join("\n") };
    }
  }
}

export default {
  async fetch(request, env) {
    const { index } = await request.json();
    if (index === undefined) return Response.json(tests.map(({ title }) => title));
    return Response.json(await env.TENANTS.getByName(`${index}`).run(index));
  },
};
