// The part of the package that the worker uses. Declared here so that building ts-room does not need the package.

declare module "@sqlite.org/sqlite-wasm" {
  type Pointer = number;

  /** The C functions as WebAssembly exports them, without the package's conversions. */
  interface Exports {
    sqlite3_open_v2(name: Pointer, out: Pointer, flags: number, vfs: Pointer): number;
    sqlite3_close_v2(db: Pointer): number;
    sqlite3_exec(db: Pointer, sql: Pointer, callback: 0, argument: 0, error: 0): number;
    sqlite3_prepare_v2(db: Pointer, sql: Pointer, length: number, out: Pointer, tail: 0): number;
    sqlite3_get_autocommit(db: Pointer): number;
    sqlite3_changes(db: Pointer): number;
    sqlite3_last_insert_rowid(db: Pointer): bigint;
    sqlite3_errmsg(db: Pointer): Pointer;
    sqlite3_extended_errcode(db: Pointer): number;
    sqlite3_deserialize(db: Pointer, name: Pointer, bytes: Pointer, size: bigint, room: bigint, flags: number): number;
    sqlite3_backup_init?(to: Pointer, toName: Pointer, from: Pointer, fromName: Pointer): Pointer;
    sqlite3_backup_step(backup: Pointer, pages: number): number;
    sqlite3_backup_finish(backup: Pointer): number;
    sqlite3_bind_parameter_count(statement: Pointer): number;
    sqlite3_bind_int64(statement: Pointer, position: number, value: bigint): number;
    sqlite3_bind_double(statement: Pointer, position: number, value: number): number;
    sqlite3_bind_text(statement: Pointer, position: number, bytes: Pointer, length: number, free: number): number;
    sqlite3_bind_blob(statement: Pointer, position: number, bytes: Pointer, length: number, free: number): number;
    sqlite3_step(statement: Pointer): number;
    sqlite3_reset(statement: Pointer): number;
    sqlite3_clear_bindings(statement: Pointer): number;
    sqlite3_finalize(statement: Pointer): number;
    sqlite3_column_count(statement: Pointer): number;
    sqlite3_column_name(statement: Pointer, index: number): Pointer;
    sqlite3_column_type(statement: Pointer, index: number): number;
    sqlite3_column_int64(statement: Pointer, index: number): bigint;
    sqlite3_column_double(statement: Pointer, index: number): number;
    sqlite3_column_text(statement: Pointer, index: number): Pointer;
    sqlite3_column_blob(statement: Pointer, index: number): Pointer;
    sqlite3_column_bytes(statement: Pointer, index: number): number;
  }

  /** A C struct. Each member `x` is a property `$x`. */
  interface Struct {
    readonly pointer: Pointer;
    [member: `$${string}`]: number;
  }

  interface Methods {
    struct: Struct;
    methods: Record<string, (...args: never[]) => number>;
  }

  export interface Sqlite {
    readonly wasm: {
      readonly exports: Exports;
      /** The view changes whenever the memory grows. */
      heap8u(): Uint8Array;
      alloc(size: number): Pointer;
      allocCString(text: string): Pointer;
      dealloc(pointer: Pointer): void;
      cstrToJs(text: Pointer): string | null;
      cstrncpy(to: Pointer, from: Pointer, length: number): number;
      peek32(at: Pointer): number;
      poke32(at: Pointer, value: number): unknown;
      poke64(at: Pointer, value: bigint): unknown;
    };
    readonly capi: {
      sqlite3_vfs: new (existing?: Pointer) => Struct;
      sqlite3_io_methods: new () => Struct;
      sqlite3_vfs_find(name: null): Pointer;
    };
    readonly vfs: { installVfs(parts: { io: Methods; vfs: Methods & { name: string; asDefault: boolean } }): void };
  }

  export default function initialize(): Promise<Sqlite>;
}
