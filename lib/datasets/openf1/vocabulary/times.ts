/** Milliseconds as a timing sheet has them: `1:29.123` or `1:31:44.742`. */
export const clockTime = (millis: string): string => `CASE
  WHEN ${millis} BETWEEN 0 AND 3599999 THEN strftime(epoch_ms(${millis}), '%-M:%S.%g')
  ELSE printf('%d:%02d:%06.3f', ${millis} // 3600000, ${millis} // 60000 % 60, ${millis} % 60000 / 1000) END`;

/** `+1.234` or `+1:02.345`. */
export const gapTime = (millis: string): string =>
  `'+' || CASE WHEN ${millis} < 60000 THEN printf('%.3f', ${millis} / 1000) ELSE ${clockTime(millis)} END`;
