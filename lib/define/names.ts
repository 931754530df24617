export const NAME_RULE =
  'A name starts with a letter and has up to 64 lower-case letters, digits and single underscores';

/** Safe unquoted in a path, in Glue, and in a CloudWatch dimension. */
export const isName = (text: string): boolean => /^(?=.{1,64}$)[a-z][a-z0-9]*(_[a-z0-9]+)*$/.test(text);

export const COLUMN_NAME_RULE =
  "A column's name has up to 255 lower-case letters, digits and underscores, and starts with no digit";

/** A table's column may be named more freely, as `_valid_from` is. */
export const isColumnName = (text: string): boolean =>
  /^[a-z_][a-z0-9_]{0,254}$/.test(text) && text !== '__proto__';

export const TABLE_NAME_RULE =
  'A name starts with a letter and has up to 100 lower-case letters, digits and underscores';

/** For a table, a step or a source. The pipeline's own tables start with an underscore. */
export const isTableName = (text: string): boolean => /^[a-z][a-z0-9_]{0,99}$/.test(text);

/** The columns that the pipeline keeps beside a source's while it works, and the starts of more. */
const WORKING_COLUMN = new RegExp(
  `^_(${[
    '[a-z]?|\\d.*|_.*|added.*|after|all|any|bad_line|batch|before|by|cells?|change|copies|earlier|ends|fails|fields',
    'file|file_date|file_time|has_come|has_gone|hash|in_scope|invalid|is|is_new|key|key_fault|link|linked_batch|mapped',
    'parent|parent_row|partition|path|place|precedence|previous|raw|reason|repeated|replaced|rescued|row|rows|side|since',
    'snapshot|status|superseded|unchanged|unparsed|until|valid_from|valid_to|value|versions?|waiting|was',
    '(original|texts?|usual|values|whole|written)_.*',
  ].join('|')})$`,
);

export const SOURCE_COLUMN_RULE = `${COLUMN_NAME_RULE}. The pipeline keeps a few for itself, such as _path and _status: declare another name, with \`from\``;

export const isSourceColumnName = (text: string): boolean => isColumnName(text) && !WORKING_COLUMN.test(text);
