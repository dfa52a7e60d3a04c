/** Parts of the titles of the tests that cannot run in a Durable Object, under the reason. */
export const IMPOSSIBLE = {
  "needs a second connection": [
    "runs beside a transaction",
    "is ready beside a transaction on a file",
    "with multi-instance invalidation",
    "misses no commit that another instance makes",
    "keeps the transactions of two databases apart",
    "waits for another instance",
    "withdraws a waiting one on its signal",
    "reads the last committed state beside a transaction",
    "gives a snapshot one state",
    "keeps a subscriber's writes out of the transaction",
  ],
  "needs TEMP objects": [
    "keeps no triggers while nobody observes",
    "waits for the writer to read a TEMP table",
    "heeds a TEMP trigger",
  ],
  "needs a pragma or a statement that the engine refuses": [
    "reads a pragma afresh",
    "lets SQL neither leave a transaction open",
    "leaves nothing behind when left early",
    "once SQLite has rolled back",
    "writes nothing under ROLLBACK",
  ],
  "binds more than 100 values, or counts on statements that do": [
    "reads many rows exactly and in order",
    "match by a long or",
    "a level at a time",
    "writes many rows to a statement",
    "take many rows to a statement",
    "writes when enough items wait",
  ],
  "needs a timer from outside a transaction to fire during it": [
    "after the end, refuses work through tx",
    "counts the timeout for each holder",
    "outlasts a transaction that holds the database",
    "emits only committed states, in order, among random transactions",
  ],
};
