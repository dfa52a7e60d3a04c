// Stands in for test/support/files.js.

let count = 0;

export const temporaryFolder = () => `/case-${++count}`;
