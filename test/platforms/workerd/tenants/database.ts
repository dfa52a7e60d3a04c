import { RoomDatabase, type Table } from "ts-room";

/** @Entity({ tableName: "project" }) */
export interface Project {
  /** @PrimaryKey({ autoGenerate: true }) */
  id: number;
  title: string | null;
}

/** @Entity({ tableName: "task" }) */
export interface Task {
  /** @PrimaryKey */
  id: bigint;
  /** @ForeignKey({ onDelete: "CASCADE" }) */
  projectId: Project["id"];
}

export interface ProjectWithTasks {
  /** @Embedded */
  project: Project;
  /** @Relation({ parentColumn: "id", entityColumn: "projectId" }) */
  tasks: Task[];
}

/** @Dao */
export interface Overview {
  /** @Query("SELECT * FROM project WHERE id IN (:ids)") */
  of(ids: number[]): Promise<ProjectWithTasks[]>;
}

/** @Database({ version: 1 }) */
export abstract class TenantDatabase extends RoomDatabase<[Project, Task]> {
  abstract readonly projects: Table<Project>;
  abstract readonly tasks: Table<Task>;
  abstract readonly overview: Overview;
}
