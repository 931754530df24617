const isObject = (value: unknown): value is Readonly<Record<string, unknown>> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** JSON Merge Patch (RFC 7386): objects merge, null removes a key, and all else replaces. */
function patched(base: unknown, patch: unknown): unknown {
  if (!isObject(patch)) return patch;
  const merged = new Map(Object.entries(isObject(base) ? base : {}));
  for (const [key, value] of Object.entries(patch)) {
    if (value === null) merged.delete(key);
    else merged.set(key, patched(merged.get(key), value));
  }
  return Object.fromEntries(merged);
}

export const stagesIn = (json: unknown): string[] =>
  isObject(json) && isObject(json.stages) ? Object.keys(json.stages) : [];

/** A config's JSON with the overrides of one of its `stages`. Any other stage has none. */
export function forStage(json: unknown, stage: string | undefined): unknown {
  if (stage === undefined || !stagesIn(json).includes(stage)) return json;
  const { stages, ...base } = json as { stages: Readonly<Record<string, unknown>> };
  return patched(base, stages[stage]);
}
