// How package managers and task runners say whose output follows.
import { projectPath } from '../results/paths.ts';

export interface Banner {
  /** The package, or the environment of tox or nox. */
  group: string;
  /** What follows is the log of an earlier run, from a cache. */
  isReplay: boolean;
}

/** Each gives the name, and perhaps the folder. */
const BANNERS = [
  // npm before 12, pnpm before 11, and Yarn.
  /^> (@?[^\s@]+)@\S* \S+(?: (\S.*))?$/,
  /^npm notice run (@?[^\s@]+)@\d\S* \S+$/,
  // tox 4, tox 3 and nox.
  /^([\w.-]+): commands\[\d+\](?: .*?)?> /,
  /^([\w.-]+) run-test: commands\[\d+\] \| /,
  /^nox > Running session (.+)$/,
];

const NX_TASK = /^(?:::group::\S+ )?> nx run "?([^\s:]+):\S+(?: +(\[.*cache.*\]))?/;

/** Turborepo, where it prints each task in one piece, puts this below the task's name. */
const TURBO_CACHE = /^cache (hit|miss|bypass), /;
const TURBO_TASK = /^(?:::group::)?([^\s:]{1,200}):\S{1,60}$/;

/** The starts of the lines that `bannerOf` and `prefixOf` may take. */
export const BANNER_SIGNS = [
  /^> \S+@/,
  /^npm notice run /,
  /^(?:::group::\S+ )?> nx run /,
  /^\S{1,200}(?: run-test)?: commands\[/,
  /^nox > /,
  TURBO_CACHE,
  /^\S{1,200} \S{1,60}\$ /,
  /^\S{1,260}: cache /,
];

export function bannerOf(line: string, previous: string, root: string): Banner | undefined {
  const cache = TURBO_CACHE.exec(line)?.[1];
  const task = cache && TURBO_TASK.exec(previous)?.[1];
  if (task) return { group: task, isReplay: cache === 'hit' };
  const [, project, fromCache] = NX_TASK.exec(line) ?? [];
  if (project) return { group: project, isReplay: fromCache !== undefined };
  for (const pattern of BANNERS) {
    const [, name, folder] = pattern.exec(line) ?? [];
    // pnpm gives the folder here, and nothing else when it runs several packages.
    if (name) return { group: (folder && projectPath(`${folder}/`, root)?.slice(0, -1)) || name, isReplay: false };
  }
  return undefined;
}

const NEW_PREFIX = /^(?:(\S{1,200} \S{1,60})\$ |(\S{1,200}:\S{1,60}): cache (miss|hit|bypass))/;

/** pnpm and Turborepo run packages side by side, and announce the prefix that each one's lines will have. */
export function prefixOf(line: string): (Banner & { prefix: string }) | undefined {
  const [, ofPnpm, ofTurbo, cache] = NEW_PREFIX.exec(line) ?? [];
  const prefix = ofPnpm ?? ofTurbo;
  return prefix === undefined ? undefined : { prefix, group: prefix.split(/[ :]/)[0]!, isReplay: cache === 'hit' };
}
