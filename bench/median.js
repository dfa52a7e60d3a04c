/** Of an even number of values, the upper of the two in the middle. */
export const median = (values) => values.toSorted((left, right) => left - right)[values.length >> 1];
