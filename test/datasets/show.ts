import { bindParameters } from '../../lib/define/analysis.ts';
import type { TestLake } from '../support/lake.ts';

/** Runs an analysis with parameters as a person would type them. */
export async function show(lake: TestLake, name: string, typed: Record<string, string> = {}) {
  const [analysis] = lake.dataset.analyses.filter((each) => each.name === name);
  return lake.query(bindParameters(analysis, new Map(Object.entries(typed))));
}
