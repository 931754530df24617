// scripts/build-report.mjs writes the module itself, from page/ and from Formula 1's views.

export const scripts: Readonly<Record<'plain' | 'formula1', string>>;
export const style: string;
