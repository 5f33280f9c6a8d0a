import { defaults } from '@actions/github/lib/utils';
import type { GitHub } from '../api/client.ts';

/** What the runner and actions/checkout print at the start of a job. */
export interface LogStart {
  runnerVersion?: string;
  image?: string;
  imageVersion?: string;
  /** Of this repository alone. There is no branch where a tag or a commit was checked out. */
  checkouts: { commit: string; branch?: string }[];
  others?: { repository: string; commit: string; branch?: string }[];
}

// A checkout with all history lists every branch and tag before it names its commit.
const MOST_BYTES = 256 * 1024;
const PATIENCE_MS = 15_000;

/** Gives nothing if the log has expired, is still being written, or cannot be had for any other reason. */
export async function readLogStart({ api, repo }: GitHub, job_id: number): Promise<LogStart | undefined> {
  try {
    const request = { redirect: 'manual', retries: 0, parseSuccessResponseBody: false } as const;
    const reply = await api.actions.downloadJobLogsForWorkflowRun({ ...repo, job_id, request });
    const { location } = reply.headers;
    const body = location ? await download(location) : (reply.data as ReadableStream<Uint8Array>);
    return parseLogStart(await firstBytes(body), `${repo.owner}/${repo.repo}`);
  } catch {
    return undefined;
  }
}

/** The link is signed, and leads to a host that has no business with our token. */
async function download(link: string): Promise<ReadableStream<Uint8Array>> {
  // The toolkit's fetch follows the runner's proxy settings.
  const send = defaults.request?.fetch as typeof fetch;
  const headers = { range: `bytes=0-${MOST_BYTES - 1}` };
  const { ok, status, body } = await send(link, { headers, signal: AbortSignal.timeout(PATIENCE_MS) });
  if (!ok || !body) throw new Error(`The log's server answered ${status}.`);
  return body;
}

async function firstBytes(body: ReadableStream<Uint8Array>): Promise<string> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body) {
    chunks.push(chunk);
    if ((size += chunk.length) >= MOST_BYTES) break;
  }
  return Buffer.concat(chunks).subarray(0, MOST_BYTES).toString();
}

export function parseLogStart(log: string, repository: string): LogStart {
  const start: LogStart = { checkouts: [] };
  let group = '';
  let checkout: { branch?: string } | undefined;
  let source = '';
  let previous = '';
  // The last line may be cut short.
  for (const stamped of log.split(/\r?\n/).slice(0, -1)) {
    const line = stamped.replace(/^\uFEFF?\S+Z /, '');
    const valueAfter = (label: string) => (line.startsWith(label) ? line.slice(label.length).trim() : undefined);
    group = valueAfter('##[group]') ?? (line === '##[endgroup]' ? '' : group);
    start.runnerVersion ??= valueAfter('Current runner version: ')?.replaceAll("'", '');
    if (group === 'Runner Image') {
      start.image ??= valueAfter('Image: ');
      start.imageVersion ??= valueAfter('Version: ');
    }
    const synced = valueAfter('Syncing repository: ');
    if (synced) [checkout, source] = [{}, synced.toLowerCase()];
    if (checkout && line.startsWith('[command]'))
      checkout.branch ??= / checkout --progress --force -B (\S+) /.exec(line)?.[1];
    const commit = / log -1 --format='?%H'?$/.test(previous) && /^'?([0-9a-f]{40,64})'?$/.exec(line)?.[1];
    if (checkout && commit && source === repository.toLowerCase()) start.checkouts.push({ ...checkout, commit });
    else if (checkout && commit) (start.others ??= []).push({ ...checkout, repository: source, commit });
    if (commit) checkout = undefined;
    previous = line;
  }
  return start;
}
