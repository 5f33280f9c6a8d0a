import { messageOf } from '../../errors.ts';

export const statusOf = (error: unknown): number =>
  error instanceof Error && 'status' in error ? Number(error.status) : 0;

/** The request may or may not have taken effect. A lost connection is reported as 500 too. */
export const isUncertain = (error: unknown): boolean => statusOf(error) >= 500;

export function isRateLimit(error: unknown): boolean {
  const { response } = error as { response?: { headers?: Record<string, unknown> } };
  return (
    statusOf(error) === 429 ||
    response?.headers?.['x-ratelimit-remaining'] === '0' ||
    /rate limit/i.test(messageOf(error))
  );
}

/** A fault that passes, unlike a refusal, which the next night would meet too. */
export const isOutage = (error: unknown): boolean =>
  isUncertain(error) || (statusOf(error) !== 0 && isRateLimit(error));

export const isRefusal = (error: unknown): boolean => statusOf(error) >= 400 && !isOutage(error);

export const isLocked = (error: unknown): boolean => statusOf(error) === 403 && /\blocked\b/i.test(messageOf(error));

const expiries = new WeakSet<object>();

/** Marks the refusal of a token that GitHub had accepted before. */
export const noteExpiry = (error: Error): void => void expiries.add(error);

export const hasExpired = (error: unknown): boolean => expiries.has(error as Error);

/** The cause of a failed request and its remedy. `permission` is the one that the request needs. */
export function explainFault(error: unknown, permission: string): string {
  const status = statusOf(error);
  const said = messageOf(error)
    .replace(/ - https?:\S+$/, '')
    .replace(/\s+/g, ' ')
    .slice(0, 200);
  if (status === 401) {
    return hasExpired(error)
      ? "the token has expired since this step began. An app's token lasts one hour: create it right before this step and set time-limit to 50m, or use github.token."
      : "GitHub does not accept the token. Give a valid one as token. An app's token has expired after one hour, so create it right before this step.";
  }
  if (isLocked(error)) return 'the conversation is locked. Unlock it to let firstbad comment.';
  if (status === 410)
    return "issues are disabled in this repository. Enable them in the repository's settings, or set dry-run.";
  if (status !== 0 && isRateLimit(error)) return "GitHub's rate limit did not lift in time. Run the job again later.";
  if (status === 403 || status === 404)
    return `the token lacks a permission (${status} ${said}). Add "${permission}" to the job's permissions.`;
  return isUncertain(error) ? `GitHub kept failing (${said}). Run the job again later.` : `${said}.`;
}
