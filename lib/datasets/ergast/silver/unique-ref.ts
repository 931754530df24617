import { type CheckDefinition, warning } from '../../../index.ts';

/** Jolpica's rows find their ids by reference, so one that two things share is ambiguous. */
export const uniqueRef = (ref: string): CheckDefinition =>
  warning(`${ref} is unique`, `count(${ref}) OVER (PARTITION BY ${ref}) > 1`);
