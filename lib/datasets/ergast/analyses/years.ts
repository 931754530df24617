import type { AnalysisDefinition } from '../../../index.ts';

export const YEARS: AnalysisDefinition['parameters'] = {
  from: { type: 'integer', description: 'the first season (default: the earliest)' },
  to: { type: 'integer', description: 'the last season (default: the latest)' },
};

export const BETWEEN_YEARS = 'race_year BETWEEN coalesce(:from, race_year) AND coalesce(:to, race_year)';
