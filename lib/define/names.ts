export const NAME_RULE =
  'A name starts with a letter and has up to 64 lower-case letters, digits and single underscores';

/** Safe unquoted in a path, in Glue, and in a CloudWatch dimension. */
export const isName = (text: string): boolean => /^(?=.{1,64}$)[a-z][a-z0-9]*(_[a-z0-9]+)*$/.test(text);

export const COLUMN_NAME_RULE =
  "A column's name has up to 255 lower-case letters, digits and underscores, and starts with no digit";

/** A table's column may be named more freely, as `_valid_from` is. */
export const isColumnName = (text: string): boolean =>
  /^[a-z_][a-z0-9_]{0,254}$/.test(text) && text !== '__proto__';
