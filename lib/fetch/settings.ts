import { z } from 'zod';

const rate = z.int().min(1).optional();

/** What the config file's `fetch` section may say of one API. */
export const apiSettings = z.strictObject({
  baseUrl: z.url({ protocol: /^https?$/ }).optional(),
  requestsPerSecond: rate,
  requestsPerMinute: rate,
  requestsPerHour: rate,
});

export type ApiSettings = z.infer<typeof apiSettings>;
