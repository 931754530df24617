/** In CSV these are no value even where strings stay as written. */
export const NEVER_A_VALUE = ['', '\\N'];

export const NO_VALUE_UNLESS_VERBATIM = ['NULL', 'null', 'NaN', 'nan', 'None', '<NA>', '#N/A'];

/** CSV has no null but such words, so only this one, which is plain English too, gets a warning there. */
export const MAY_BE_MEANT = 'None';

/** These can be real text, but no number or time is spelled so. */
export const NO_VALUE_UNLESS_TEXT = ['NA', 'N/A', 'n/a', 'NaT', 'Null', 'none', 'NONE', '-'];

export const NO_VALUE = [...NEVER_A_VALUE, ...NO_VALUE_UNLESS_VERBATIM, ...NO_VALUE_UNLESS_TEXT];

/** What Debezium sends for a large value that an update left as it was. */
export const UNAVAILABLE = '__debezium_unavailable_value';
