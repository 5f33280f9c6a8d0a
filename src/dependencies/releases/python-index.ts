import * as z from 'zod';
import { attempt } from '../../workspace/files.ts';
import type { Release } from '../install.ts';
import { problem } from '../problems.ts';
import { InstallFailure } from './installer.ts';

const PYPI = 'https://pypi.org/simple';
const PATIENCE_MS = 30_000;

const pageSchema = z.object({
  files: z.array(
    z.object({ filename: z.string(), 'upload-time': z.string().nullish(), yanked: z.unknown().optional() }),
  ),
});

/** The indexes that these settings name, in any of the ways of pip and uv. PyPI comes last, unless one replaces it. */
export function indexesIn(settings: string): string[] {
  const pattern =
    /((?:extra.)?index.url|default.index|(?<=\s)-i|--index|UV_INDEX|^url)[ ="'[]+(?:[\w-]+=)?(https?:[^\s"',\]]+)/gim;
  const named = [...settings.matchAll(pattern)];
  const isReplaced =
    /no.index|^default *= *true/im.test(settings) ||
    named.some(([, option]) => /^(index.url|default|-i)/i.test(option!));
  return [...new Set([...named.map(([, , url]) => url!), ...(isReplaced ? [] : [PYPI])])];
}

/** Neither pip nor uv prints upload times, so they are read from the index's JSON pages. */
export async function fetchReleases(name: string, indexes: readonly string[], signal: AbortSignal): Promise<Release[]> {
  for (const index of indexes) {
    const response = await request(`${index.replace(/\/+$/, '')}/${name}/`, signal);
    if (response.status === 404) continue;
    const files = attempt(() => pageSchema.parse(JSON.parse(response.body)).files) ?? [];
    const first = new Map<string, string>();
    for (const { filename, yanked, 'upload-time': time } of files) {
      const version = filename.endsWith('.whl')
        ? filename.split('-')[1]
        : /-([^-]+)\.(tar\.\w+|zip)$/.exec(filename)?.[1];
      if (version && time && !yanked && !(first.get(version)! < time)) first.set(version, time);
    }
    return [...first].map(([version, published]) => ({ name, version, published }));
  }
  return [];
}

async function request(address: string, signal: AbortSignal): Promise<{ status: number; body: string }> {
  try {
    const url = new URL(address);
    const headers = new Headers({ accept: 'application/vnd.pypi.simple.v1+json' });
    const user = decodeURIComponent(`${url.username}:${url.password}`);
    if (user !== ':') headers.set('authorization', `Basic ${Buffer.from(user).toString('base64')}`);
    url.username = url.password = '';
    const response = await fetch(url, { headers, signal: AbortSignal.any([signal, AbortSignal.timeout(PATIENCE_MS)]) });
    return { status: response.status, body: await response.text() };
  } catch {
    signal.throwIfAborted();
    throw new InstallFailure(problem('unreachable'));
  }
}
