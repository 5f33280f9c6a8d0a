import { fstatSync, lstatSync, readdirSync, readlinkSync } from 'node:fs';
import { relative } from 'node:path';
import { attempt, statOf } from '../files.ts';

const OWNER_MAY_WRITE = 0o200;

/**
 * Those of `paths` that a running process is writing, such as the log in `firstbad … | tee hunt.log`. Putting an
 * older copy back would lose what it writes. Only Linux shows other processes' files; elsewhere our own output is seen.
 */
export function beingWritten(root: string, paths: readonly string[]): Set<string> {
  if (paths.length === 0) return new Set();
  const open = new Set<string>();
  for (const pid of attempt(() => readdirSync('/proc'))?.filter((name) => /^\d+$/.test(name)) ?? []) {
    for (const descriptor of attempt(() => readdirSync(`/proc/${pid}/fd`)) ?? []) {
      const link = `/proc/${pid}/fd/${descriptor}`;
      const target = attempt(() => (lstatSync(link).mode & OWNER_MAY_WRITE ? readlinkSync(link) : undefined));
      if (target?.startsWith(root)) open.add(relative(root, target));
    }
  }
  const outputs = [1, 2]
    .flatMap((descriptor) => attempt(() => fstatSync(descriptor)) ?? [])
    .filter((stat) => stat.isFile());
  const isOutput = (path: string) => {
    const stat = outputs.length > 0 ? statOf(`${root}/${path}`) : undefined;
    return outputs.some(({ ino, dev }) => stat?.ino === ino && stat.dev === dev);
  };
  return new Set(paths.filter((path) => open.has(path) || isOutput(path)));
}
