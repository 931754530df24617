import { firstMatch, literals } from '../../../index.ts';

/** Each standard status, with the whole words that mean it. The first match wins. */
const STATUSES: readonly (readonly [name: string, pattern: string])[] = [
  ['Disqualified', 'disqualified|dsq|dq|excluded'],
  ['Did Not Start', 'did not start|dns'],
  ['Not Classified', 'not classified|nc'],
  ['Power Unit Failure', 'engine|power unit|ers'],
  ['Gearbox Failure', 'gearbox|transmission'],
  ['Hydraulic Failure', 'hydraulics?|brakes?'],
  ['Electrical Failure', 'electrical|battery'],
  ['Accident', 'accident|crash|crashed|collision'],
  ['Driver Error', 'spun off|spin|off track|driver error'],
  ['Suspension Failure', 'suspension|wheel'],
  ['Fuel System', 'fuel|oil'],
  ['Retired', 'retired|dnf|did not finish|not finished'],
  ['Finished', 'finished|lapped|^\\+? ?\\d+ laps?$'],
];

export const STATUS_NAMES: readonly string[] = STATUSES.map(([name]) => name);

/** Any other text stays as written. */
export function standardStatus(written: string): string {
  const cases = STATUSES.map(
    ([name, pattern]) => [name, `regexp_matches(written, '(?i)(^|\\b)(${pattern})\\b')`] as const,
  );
  const other = `CASE WHEN written NOT IN (${literals(STATUS_NAMES)}) THEN ${firstMatch(cases)} END`;
  return `list_transform([${written}], lambda written: coalesce(${other}, written))[1]`;
}
