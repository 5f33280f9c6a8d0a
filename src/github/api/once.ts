import { setTimeout as sleep } from 'node:timers/promises';
import { isUncertain } from './faults.ts';

const PAUSES_MS = [1000, 4000];

/** For a request that `createOnce` repeats, so that the client does not repeat it blindly. */
export const NO_RETRY = { request: { retries: 0 } };

/** After a failure that may have gone through, this looks before it tries again. */
export async function createOnce<T>(create: () => Promise<T>, look: () => Promise<T | undefined>): Promise<T> {
  for (let attempt = 0; ; attempt++) {
    try {
      return await create();
    } catch (error) {
      if (!isUncertain(error)) throw error;
      await sleep(PAUSES_MS[attempt] ?? PAUSES_MS[0]);
      // Whatever keeps us from looking, the caller must still learn that the request may have gone through.
      const created = await look().catch(() => Promise.reject(error as Error));
      if (created) return created;
      if (attempt === PAUSES_MS.length) throw error;
    }
  }
}
