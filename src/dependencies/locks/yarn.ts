import * as z from 'zod';
import { splitSpecifier, type Lock } from './lock.ts';
import { parseYaml } from './pnpm.ts';

export interface ClassicEntry {
  /** Such as "left-pad@^1.0.0". */
  patterns: string[];
  version?: string;
  resolved?: string;
}

const berrySchema = z.record(
  z.string(),
  z.object({
    version: z.string(),
    resolution: z.string().optional(),
    dependencies: z.record(z.string(), z.string()).optional(),
  }),
);

export const isBerryLock = (text: string): boolean => /^\ufeff?__metadata:/m.test(text);

/** Yarn 1 has a format of its own, whose only published parser is no longer kept. */
export function readClassicEntries(text: string): ClassicEntry[] {
  const unquote = (value: string) => value.trim().replace(/^"|"$/g, '');
  const entries: ClassicEntry[] = [];
  for (const line of text.replace(/^\ufeff/, '').split(/\r?\n/)) {
    const field = /^ {2}(version|resolved) (.+)/.exec(line);
    if (field && entries.length > 0) entries.at(-1)![field[1] as 'version' | 'resolved'] = unquote(field[2]!);
    else if (/^[^\s#].*:$/.test(line)) entries.push({ patterns: line.slice(0, -1).split(',').map(unquote) });
    else if (/^[^\s#]/.test(line)) throw new Error('A line is neither an entry nor a field.');
  }
  if (entries.some(({ version }) => version === undefined)) throw new Error('An entry has no version.');
  return entries;
}

function readBerryLock(text: string): Lock {
  const lock: Required<Lock> = { packages: [], direct: [], workspaces: [] };
  for (const { version, resolution, dependencies = {} } of Object.values(berrySchema.parse(parseYaml(text)))) {
    if (resolution === undefined) continue;
    const [name, source] = splitSpecifier(resolution);
    const folder = /^workspace:(.*)/.exec(source)?.[1];
    if (folder === undefined) lock.packages.push({ name, version });
    else lock.direct.push(...Object.keys(dependencies));
    if (folder !== undefined && folder !== '.') lock.workspaces.push(folder);
  }
  return lock;
}

export function readYarnLock(text: string): Lock {
  if (isBerryLock(text)) return readBerryLock(text);
  return {
    packages: readClassicEntries(text).map(({ patterns, version }) => ({
      name: splitSpecifier(patterns[0]!)[0],
      version: version!,
    })),
  };
}
