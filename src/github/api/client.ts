import { defaults } from '@actions/github/lib/utils';
import { retry } from '@octokit/plugin-retry';
import { throttling, type ThrottlingOptions } from '@octokit/plugin-throttling';
import { Octokit } from '@octokit/rest';
import { noteExpiry, statusOf } from './faults.ts';

export interface GitHub {
  api: Octokit;
  repo: { owner: string; repo: string };
}

const REQUEST_TIMEOUT_MS = 30_000;
// Named, since GitHub moves requests without one to a newer version when it retires this one.
const API_VERSION = '2022-11-28';
const RETRIES = 2;
const LONGEST_WAIT_SECONDS = 120;
const WAIT_WHEN_NOT_TOLD_SECONDS = 60;

// The plugin would pause for seconds between writes. A night's few stay far below GitHub's 80 a minute, and other
// jobs may be waiting for their turn.
const UNPACED = { key: () => ({ schedule: () => Promise.resolve() }) } as unknown as ThrottlingOptions['write'];

export function connect(apiUrl: string, token: string | undefined, repo: GitHub['repo']): GitHub {
  const mayWait = (seconds: number, _request: unknown, _client: unknown, retries: number) =>
    retries < RETRIES && seconds <= LONGEST_WAIT_SECONDS;
  const ignore = () => {};
  const api = new (Octokit.plugin(retry, throttling))({
    auth: token,
    baseUrl: apiUrl,
    userAgent: 'firstbad',
    request: { fetch: withVersion(fetchPatiently) },
    // Rate limits are the throttling plugin's business, which knows how long to wait.
    retry: { retries: RETRIES, doNotRetry: [400, 401, 403, 404, 409, 410, 422, 429, 451] },
    throttle: { onRateLimit: mayWait, onSecondaryRateLimit: mayWait, write: UNPACED, notifications: UNPACED },
    log: { debug: ignore, info: ignore, warn: ignore, error: ignore },
  });
  let wasAccepted = false;
  api.hook.after('request', () => void (wasAccepted = true));
  api.hook.error('request', (error) => {
    if (wasAccepted && statusOf(error) === 401) noteExpiry(error);
    throw error;
  });
  return { api, repo };
}

/** A server that refuses our version is asked in its default one, which is better than not at all. */
function withVersion(send: typeof fetchPatiently): typeof fetchPatiently {
  let isRefused = false;
  return async (url, init) => {
    if (isRefused) return send(url, init);
    const headers = { ...(init.headers as Record<string, string>), 'x-github-api-version': API_VERSION };
    const response = await send(url, { ...init, headers });
    if (response.status !== 400 && response.status !== 410) return response;
    await response.arrayBuffer();
    const plain = await send(url, init);
    isRefused ||= plain.status !== response.status && plain.status < 500;
    return plain;
  };
}

async function fetchPatiently(url: string, init: RequestInit): Promise<Response> {
  // The toolkit's fetch follows the runner's proxy settings.
  const send = defaults.request?.fetch as typeof fetch;
  const response = await send(url, { ...init, signal: AbortSignal.timeout(REQUEST_TIMEOUT_MS) });
  const retryAfter = response.headers.get('retry-after');
  const saysWhen = response.headers.get('x-ratelimit-remaining') === '0';
  const isLimit = retryAfter === null ? response.status === 429 && !saysWhen : [403, 429].includes(response.status);
  if (!isLimit) return response;

  // The plugin obeys retry-after only beside certain words, so the limit is restated in the form that it always obeys.
  const seconds = /^\d+$/.test(retryAfter ?? '') ? Number(retryAfter) : WAIT_WHEN_NOT_TOLD_SECONDS;
  const headers = new Headers([...response.headers]);
  headers.set('x-ratelimit-remaining', '0');
  headers.set('x-ratelimit-reset', String(Math.floor(Date.now() / 1000) + seconds));
  return new Response(await response.text(), { status: response.status, headers });
}
