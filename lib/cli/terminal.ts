/** Spells out control characters, so that text from data cannot drive the terminal. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, (char) =>
    char === '\n' ? char : `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

const ERASE_LINE = '\r\x1b[K';
/** Without a terminal, work that has gone on for so long gets a line, and another each time as long again. */
const SECONDS_A_LINE = 10;

let shown: { activity: string; readonly since: number; readonly timer: NodeJS.Timeout } | undefined;

function drawProgress(): void {
  if (!shown) return;
  const seconds = Math.round((Date.now() - shown.since) / 1000);
  const line = `${printable(shown.activity)}...${seconds > 0 ? ` ${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, '0')}` : ''}`;
  process.stderr.write(process.stderr.isTTY ? ERASE_LINE + line : `${line}\n`);
}

/** Shows what is going on and for how long, on one line of a terminal or else in plain lines. No activity ends that. */
export function showProgress(activity: string): void {
  const { isTTY } = process.stderr;
  if (activity === (shown?.activity ?? '')) return;
  if (activity === '') {
    clearInterval(shown?.timer);
    shown = undefined;
    if (isTTY) process.stderr.write(ERASE_LINE);
    return;
  }
  shown ??= {
    activity,
    since: Date.now(),
    timer: setInterval(drawProgress, isTTY ? 1000 : 1000 * SECONDS_A_LINE).unref(),
  };
  shown.activity = activity;
  if (isTTY || activity.startsWith('Waiting')) drawProgress();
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
