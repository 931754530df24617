// The package's public API: the language in which datasets are declared.

import type { DatasetDefinition } from './define/definition.ts';

export { UnreadableFile } from './bronze/unreadable.ts';
export type * from './define/definition.ts';
export type { Chart, Question } from './define/panel.ts';
export * from './define/portable-sql.ts';
export * from './define/sample.ts';
export * from './define/shorthand.ts';
export type { FileSink, KafkaSink, Secret, Sink } from './define/sink.ts';
export { firstMatch, literal, literals } from './sql.ts';

/** Types a dataset. Export it as a module's default, and list the module in the config's `modules`. */
export function defineDataset(
  definition: Omit<DatasetDefinition, 'sources'> & Partial<Pick<DatasetDefinition, 'sources'>>,
): DatasetDefinition {
  return definition.sources ? (definition as DatasetDefinition) : { ...definition, sources: {} };
}
