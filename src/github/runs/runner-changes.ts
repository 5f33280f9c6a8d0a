import type { PageContext } from '../../report/context.ts';
import type { LogStart } from './job-log.ts';

/** What is known of the machine that a job ran on. */
export type RunnerImage = Omit<LogStart, 'checkouts' | 'others'> & { labels?: readonly string[] };

export type RunnerChanges = NonNullable<PageContext['runnerChanges']>;

/** A job's log cannot be read until the job ends, but hosted images and the runner's own path say the same. */
export const thisImage = (env = process.env, nodePath = process.execPath): RunnerImage => ({
  image: env.ImageOS,
  imageVersion: env.ImageVersion,
  runnerVersion: /[\\/](\d+\.\d+\.\d+)[\\/]externals[\\/]/.exec(nodePath)?.[1],
});

/** What differs between two machines, of that which is known about both. */
export function runnerChanges(before: RunnerImage, after: RunnerImage): RunnerChanges {
  const labels = (image: RunnerImage) => image.labels?.toSorted().join(', ');
  const change = (what: string, from?: string, to?: string) => (from && to && from !== to ? [{ what, from, to }] : []);
  const [oldImage = '', newImage = ''] = [before.image, after.image];
  const isSameImage = shortName(oldImage) === newImage.replace(/(\d\d).*/, '$1') && !/-\d/.test(newImage);
  return [
    ...change('runs-on', labels(before), labels(after)),
    ...(isSameImage ? [] : change('image', oldImage, newImage)),
    ...change('image version', before.imageVersion, after.imageVersion),
    ...change('runner version', before.runnerVersion, after.runnerVersion),
  ];
}

/** The log's "ubuntu-24.04", "windows-2022" and "macos-15-arm64" are ubuntu24, win22 and macos15 in `ImageOS`. */
const shortName = (image: string) => image.replace(/^windows-20/, 'win').replace(/-?(\d\d).*/, '$1');
