import { BUG, line, repositoryOf, TEST } from '../test/support/repository.js';
import { gits, ours } from './real-hunts.js';
import { mean, mergeHeavyShape, graphOf, seeded } from './simulation.js';

const naming = (file) => `if [ -e bug ]; then echo "Error: wrong sum at /home/ci/shop/${file}:12:3"; exit 1; fi`;
const SKIPPING = `[ ! -e broken ] || exit 125; ${TEST}`;

export function summarise(hunts) {
  const runs = hunts.map((hunt) => hunt.runs);
  return {
    mean: mean(runs),
    most: Math.max(...runs),
    right: hunts.filter(({ right }) => right).length,
    of: hunts.length,
  };
}

function compare(trials, build, contenders) {
  const random = seeded(6);
  const results = Array.from({ length: trials }, () => {
    const { repository, culprit } = build(random);
    return Object.values(contenders)
      .map((hunt) => hunt(repository))
      .map((result) => ({ ...result, right: result.commit === repository.ids[culprit] }));
  });
  return Object.fromEntries(Object.keys(contenders).map((name, index) => [name, results.map((trial) => trial[index])]));
}

export function measureSteady(trials) {
  const build = (random) => {
    const culprit = 1 + random.below(1024);
    const decoy = 1 + ((culprit + random.below(1023)) % 1024);
    return {
      culprit,
      repository: line(1024, { [culprit]: { ...BUG, 'src/money.js': 'x' }, [decoy]: { 'src/cart.js': 'x' } }),
    };
  };
  return compare(trials, build, {
    git: (repository) => gits(repository, TEST),
    plain: (repository) => ours(repository, TEST),
    hinted: (repository) => ours(repository, naming('src/money.js')),
    misled: (repository) => ours(repository, naming('src/cart.js')),
  });
}

const bothOnSkips = {
  git: (repository) => gits(repository, SKIPPING),
  ours: (repository) => ours(repository, SKIPPING),
};

/** 256 commits with a stretch at a random place. The culprit and its parent are testable. */
export function measureStretch(length, trials) {
  const build = (random) => {
    const start = 1 + random.below(256 - length);
    let culprit;
    do culprit = 1 + random.below(256);
    while (culprit >= start && culprit <= start + length);
    return {
      culprit,
      repository: line(256, { [start]: { broken: '' }, [start + length]: { broken: null }, [culprit]: BUG }),
    };
  };
  return compare(trials, build, bothOnSkips);
}

/** A merge-heavy history whose mainline is broken for a third of its length, and with it every branch forked there. */
export function measureStretchOnBranches(trials) {
  const build = (random) => {
    const shape = mergeHeavyShape(256, random);
    const graph = graphOf(shape);
    const mainline = graph.firstParentLine('256');
    const start = random.below(Math.floor((mainline.length * 2) / 3));
    const [breaks, mends] = [mainline[start], mainline[start + Math.floor(mainline.length / 3)]];
    const isBroken = (id) => graph.includes(id, breaks) && !graph.includes(id, mends);
    const merged = (id) => mainline.find((merge) => graph.includes(merge, id));
    const clear = graph.commits
      .map(({ id }) => id)
      .filter((id) => ![id, merged(id)].flatMap((near) => [near, ...graph.parentsOf(near)]).some(isBroken));
    const culprit = clear[random.below(clear.length)];
    const files = (id) => ({
      ...(id === culprit && BUG),
      ...(id === breaks && { broken: '' }),
      ...(id === mends && { broken: null }),
    });
    return {
      culprit,
      repository: repositoryOf([[], ...shape].map((parents, name) => ({ name, parents, files: files(String(name)) }))),
    };
  };
  return compare(trials, build, bothOnSkips);
}
