// Text that a spreadsheet would run gets a `'` in front. DuckDB reads these patterns as JavaScript does.

/** Spaces before a formula do not stop it. */
export const FORMULA = /^(\s*[=+\-@]|[\t\r])/;

/** A signed number or time begins like a formula, and is harmless. */
export const SIGNED_NUMBER = /^[+-][\d:.]+$/;
