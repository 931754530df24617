import type { SourceColumnDefinition } from '../define/definition.ts';

export type Reading = Pick<SourceColumnDefinition, 'type' | 'format'>;

export interface Guess extends Reading {
  /** What its owner should check. It follows the column's name. */
  readonly doubt?: string;
}

/** Whether a run would read every value of the column in this way, with no warning, and each meet a condition. */
export type Reads = (reading: Reading, condition?: (value: string) => string) => Promise<boolean>;

export const keptAsText = (why: string): Guess => ({
  type: 'string',
  doubt: `is kept as text, since ${why}`,
});
