import { inWorker } from './pool.ts';
import { mean, repeat, seeded } from './random.ts';
import { newFolder } from './real/folders.ts';
import { firstbad, realHunt, timed } from './real/hunts.ts';
import { BUG, line, repositoryOf, TEST, type Repository } from './real/repository.ts';
import type { Shape } from './shapes.ts';

/** A real repository of that shape. Every commit has a tree of its own. */
function repositoryShaped(shape: Shape): Repository {
  const repository = repositoryOf([]);
  const commit = (parents: number[], number: number) =>
    `${parents.length === 0 ? 'reset refs/heads/main\n' : ''}commit refs/heads/main\nmark :${number + 1}\ncommitter T <t@example.com> ${1e9 + number} +0000\ndata 0\n` +
    [...new Set(parents)].map((parent, index) => `${index === 0 ? 'from' : 'merge'} :${parent + 1}\n`).join('') +
    `M 644 inline number\ndata ${String(number).length}\n${number}\n`;
  repository.ids[0] = repository.gitWith(
    `${[[], ...shape].map(commit).join('')}get-mark :1\n`,
    'fast-import',
    '--quiet',
    '--force',
  );
  repository.git('reset', '--quiet', '--hard');
  return repository;
}

/** `whole` is the command in mode plan: starting, reading the history and choosing. Later choices cost only a step. */
export async function measureChoice(shape: Shape) {
  const repository = repositoryShaped(shape);
  const state = ['--state', newFolder()];
  const run = `[ "$(cat number)" = 0 ]`;
  for (const commit of ['HEAD', repository.ids[0]])
    await firstbad(repository, run, [...state, '--mode=probe', `--commit=${commit}`]);
  const git = async (flag: string) =>
    (await timed(() => repository.git('rev-list', flag, 'HEAD', `^${repository.ids[0]}`))).seconds;
  return {
    git: { list: await git('--count'), choose: await git('--bisect'), scoreAll: await git('--bisect-all') },
    whole: await firstbad(repository, run, [...state, '--mode=plan', '--history=all']),
    steps: {
      all: await inWorker('measureSlowestStep', shape, 'all'),
      mainline: await inWorker('measureSlowestStep', shape, 'mainline'),
    },
  };
}

export async function measureJobs(trials: number) {
  const random = seeded(9);
  const hunts = await repeat(trials, async () => {
    const repository = line(256, { [1 + random.below(256)]: BUG });
    const hunt = (jobs: number) => realHunt(repository, `sleep 3; ${TEST}`, [`--jobs=${jobs}`]);
    return { one: await hunt(1), many: await hunt(7) };
  });
  return {
    rounds: Math.max(...hunts.map(({ many }) => many.report.rounds)),
    sooner: mean(hunts.map(({ one }) => one.seconds)) / mean(hunts.map(({ many }) => many.seconds)),
    same: hunts.every(({ one, many }) => one.commit === many.commit),
  };
}

const FLOODS = {
  'ordinary lines': 'yes "an ordinary line of output"',
  'lines that read like errors': 'yes "Error: expected 1 but got 2"',
  'one endless line': 'tr "\\0" x < /dev/zero',
  'random bytes': 'cat /dev/urandom',
};

/** The bad commit's run prints 1 GB. */
export function measureFloods() {
  const floods = Object.entries(FLOODS);
  return repeat(floods.length, async (index) => {
    const [kind, source] = floods[index]!;
    const run = `if [ -e bug ]; then ${source} | head -c 1000000000; exit 1; fi`;
    return { kind, ...(await realHunt(line(2, { 2: BUG }), run, ['--max-runs=1'])) };
  });
}
