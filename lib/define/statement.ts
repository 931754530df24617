/** Text literals (escaped, plain and dollar-quoted), quoted names and comments, in which nothing is syntax. */
export const OPAQUE =
  /\b[eE]'(?:[^'\\]|\\[\s\S])*'|'[^']*'|\$(?<tag>[A-Za-z_]\w*|)\$[\s\S]*?\$\k<tag>\$|"[^"]*"|--.*|\/\*[\s\S]*?\*\//g;

/** The SQL with its comments as spaces, and the inside of its literals and quoted names as `_`. Positions hold. */
export const skeletonOf = (sql: string): string =>
  sql.replace(OPAQUE, (text) => text.replace(/[^\n]/g, /^(--|\/\*)/.test(text) ? ' ' : '_'));

/** SQL is used within other SQL, where a final semicolon is an error, and a final comment hides what follows. */
export const embeddable = (sql: string): string => sql.slice(0, skeletonOf(sql).search(/(?<![\s;])[\s;]*$/));
