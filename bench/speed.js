import { BUG, line, repositoryOf, TEST } from '../test/support/repository.js';
import { newFolder } from '../test/support/folders.js';
import { ours, timed } from './real-hunts.js';
import { graphOf, mean, seeded } from './simulation.js';
import { decide } from '../src/engine/decide.ts';

/** A real repository of that shape. Every commit has a tree of its own. */
function repositoryShaped(shape) {
  const repository = repositoryOf([]);
  const commit = (parents, number) =>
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
export function measureChoice(shape) {
  const repository = repositoryShaped(shape);
  const state = ['--state', newFolder()];
  const run = `[ "$(cat number)" = 0 ]`;
  for (const commit of ['HEAD', repository.ids[0]])
    ours(repository, run, [...state, '--mode=probe', `--commit=${commit}`]);
  const git = (flag) =>
    timed(() => ({ choice: repository.git('rev-list', flag, 'HEAD', `^${repository.ids[0]}`) })).seconds;
  const graph = graphOf(shape);
  return {
    git: { list: git('--count'), choose: git('--bisect'), scoreAll: git('--bisect-all') },
    whole: ours(repository, run, [...state, '--mode=plan', '--history=all']),
    steps: { all: slowestStep(graph, 'all'), mainline: slowestStep(graph, 'mainline') },
  };
}

function slowestStep(graph, history) {
  const random = seeded(8);
  let slowest = 0;
  for (let trial = 0; trial < 5; trial++) {
    const culprit = graph.idOf(random.below(graph.size));
    for (const observations = []; ;) {
      const { commits, seconds } = timed(() => decide({ graph, history, confidence: 0.99 }, observations));
      slowest = Math.max(slowest, seconds);
      if (!commits) break;
      observations.push({ commit: commits[0], verdict: graph.includes(commits[0], culprit) ? 'bad' : 'good' });
    }
  }
  return slowest;
}

export function measureJobs(trials) {
  const random = seeded(9);
  const hunts = Array.from({ length: trials }, () => {
    const repository = line(256, { [1 + random.below(256)]: BUG });
    return [1, 7].map((jobs) => ours(repository, `sleep 3; ${TEST}`, [`--jobs=${jobs}`]));
  });
  const seconds = (index) => mean(hunts.map((pair) => pair[index].seconds));
  return {
    rounds: Math.max(...hunts.map(([, many]) => many.report.rounds)),
    sooner: seconds(0) / seconds(1),
    same: hunts.every(([one, many]) => one.commit === many.commit),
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
  return Object.entries(FLOODS).map(([kind, source]) => {
    const run = `if [ -e bug ]; then ${source} | head -c 1000000000; exit 1; fi`;
    return { kind, ...ours(line(2, { 2: BUG }), run, ['--max-runs=1']) };
  });
}
