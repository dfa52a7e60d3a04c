import * as actions from "./actions.js";
import { TenantObject } from "./dist/object.js";

export class Tenant extends TenantObject {
  alarm() {}

  async act(action, argument) {
    try {
      const result = await actions[action](await this.ready, argument, this);
      return JSON.stringify({ result }, (_, value) => (typeof value === "bigint" ? `${value}n` : value));
    } catch (error) {
      return JSON.stringify({ code: error.code, message: error.message });
    }
  }
}

export default {
  async fetch(request, env) {
    const { tenant, action, argument } = await request.json();
    return new Response(await env.TENANTS.getByName(tenant).act(action, argument));
  },
};
