import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Browser, launch } from 'puppeteer-core';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { scratchFolder } from '../support/files.ts';

function findChromium() {
  const names = ['chromium', 'chromium-browser', 'google-chrome'];
  const onPath = (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => names.map((name) => join(folder, name)));
  const found = (process.env.CHROME_BIN ? [process.env.CHROME_BIN] : onPath).find((path) => existsSync(path));
  if (!found) throw new Error('These tests need Chromium. Put it on the PATH, or its path in CHROME_BIN.');
  return found;
}

const FLAGS = [
  // CI runs as root, where the sandbox cannot start. The only pages are our own files.
  ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-gpu',
  '--host-resolver-rules=MAP * ~NOTFOUND',
];

export const PHONE = { width: 360, height: 740 };

/** Gives a way to open reports. A test fails if its page logs anything, throws, or asks for another address. */
export function useBrowser(view?: string) {
  let browser: Browser;
  const mishaps: string[] = [];
  const opened: { close(): Promise<void> }[] = [];
  beforeAll(async () => {
    browser = await launch({ executablePath: findChromium(), headless: true, pipe: true, args: FLAGS });
  });
  afterEach(async () => {
    for (const page of opened.splice(0)) await page.close();
    expect(mishaps.splice(0)).toEqual([]);
  });
  afterAll(() => browser?.close());

  return async (html: string, viewport = { width: 1280, height: 900 }) => {
    const url = pathToFileURL(join(scratchFolder({ 'report.html': html }), 'report.html')).href;
    const page = await browser.newPage();
    opened.push(page);
    page.on('console', (message) => mishaps.push(`console: ${message.text()}`));
    page.on('pageerror', (error) => mishaps.push(`thrown: ${error}`));
    page.on('request', (request) => {
      if (![url, 'data:,'].includes(request.url().split('#')[0])) mishaps.push(`request: ${request.url()}`);
    });
    await page.setViewport(viewport);
    await page.goto(view ? `${url}#view=${view}` : url);

    /** Does something that changes the address, and waits for the page to follow. */
    async function turn(action: () => Promise<unknown>) {
      const before = await page.$('h1');
      await action();
      await page.waitForFunction((heading) => !heading?.isConnected, { polling: 'mutation' }, before);
    }
    const texts = (selector: string) => page.$$eval(selector, (all) => all.map((each) => each.textContent));
    const card = (name: string) => `section[aria-label="${name}"]`;

    return {
      page,
      mishaps,
      turn,
      texts,
      card,
      visit: (view: string) => turn(() => page.click(`nav a::-p-text(${view})`)),

      async choose(list: string, text: string) {
        const value = await page.$eval(`#${list} option::-p-text(${text})`, (option) => option.value);
        if (value !== (await page.$eval(`#${list}`, (select) => select.value)))
          await turn(() => page.select(`#${list}`, value));
      },

      /** A card's table, each row as one line. */
      rows: (name: string) =>
        page.$$eval(`${card(name)} tbody tr`, (rows) =>
          rows.map((row) => [...row.cells].map((cell) => cell.textContent).join(' | ')),
        ),

      /** What a card's chart says after these keys. */
      async tooltip(name: string, ...keys: string[]) {
        await page.focus(`${card(name)} .frame`);
        for (const key of ['Escape', 'Home', ...keys]) await page.keyboard.press(key);
        return texts(`${card(name)} .tip div`);
      },

      overflows: () => page.evaluate(() => document.documentElement.scrollWidth > innerWidth),
    };
  };
}
