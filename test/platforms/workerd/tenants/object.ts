import { DurableObject } from "cloudflare:workers";
import { Room } from "ts-room";
import { durableObject } from "ts-room/durable-object";
import { TenantDatabase } from "./database.js";

/** Opens, and if need be migrates, its database whenever it wakes. */
export class TenantObject extends DurableObject {
  readonly builder = Room.databaseBuilder(TenantDatabase, "tenant").driver(durableObject(this.ctx.storage));
  readonly ready = this.builder.setBusyTimeout(5000).build();
}
