import { it } from 'vitest';

// Each hunt costs a second or two, so `npm test` has the main behaviours and `npm run test:all` adds the rest.
export const THOROUGH = import.meta.env.MODE === 'thorough';

/** The first `count` rows of a table, or all of them in the thorough run. */
export const first = (count, rows) => (THOROUGH ? rows : rows.slice(0, count));

/** A test for the thorough run alone. */
export const variation = it.runIf(THOROUGH);
