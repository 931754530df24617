/** Spells out control characters, so that text from data cannot drive the terminal. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, (char) =>
    char === '\n' ? char : `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

const ERASE_LINE = '\r\x1b[K';
let lastActivity = '';

/** Shows what is going on, on one line of a terminal. Elsewhere only a wait is worth a line. */
export function showProgress(activity: string): void {
  if (activity === lastActivity) return;
  lastActivity = activity;
  if (process.stderr.isTTY) process.stderr.write(`${ERASE_LINE}${activity && `${printable(activity)}...`}`);
  else if (activity.startsWith('Waiting')) process.stderr.write(`${printable(activity)}...\n`);
}

/** Results for a person, on stdout. */
export function print(text: string): void {
  printData(printable(text));
}

/** Results for a program, on stdout: exactly as given, unless it is a terminal. */
export function printData(text: string): void {
  showProgress('');
  process.stdout.write(`${process.stdout.isTTY ? text.split('\t').map(printable).join('\t') : text}\n`);
}

/** Remarks and errors, on stderr. */
export function remark(text: string): void {
  showProgress('');
  process.stderr.write(`${printable(text)}\n`);
}
