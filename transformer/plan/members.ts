import type { Reporter } from "../diagnostics/reporter.js";
import type { DaoModel } from "../model/model.js";
import { planDao, type QueryListener } from "./dao.js";
import type { DaoPlan, MemberPlan } from "./plan.js";
import type { Scope } from "./scope.js";
import { planTable } from "./table.js";

export function planMembers(scope: Scope, reporter: Reporter, onQuery: QueryListener): MemberPlan[] {
  const daos = new Map<DaoModel, DaoPlan>();
  return scope.database.members.flatMap((member): MemberPlan[] => {
    const { name, isMethod } = member;
    if (member.kind === "table") {
      const table = planTable(scope, member.row, member.location, reporter);
      return table ? [{ name, isMethod, kind: "table", table }] : [];
    }
    if (!daos.has(member.dao)) daos.set(member.dao, planDao(scope, member.dao, reporter, onQuery));
    return [{ name, isMethod, kind: "dao", dao: daos.get(member.dao)! }];
  });
}
