import { seeded, type Random } from './random.ts';
import { gitBisect, realHunt, type Measured } from './real/hunts.ts';
import { BUG, line, repositoryOf, TEST, type Repository } from './real/repository.ts';
import { graphOf, mergeHeavyShape } from './shapes.ts';

type Contender = (repository: Repository) => Promise<Measured>;
type Build = (random: Random) => { repository: Repository; culprit: number | string };

const naming = (file: string) =>
  `if [ -e bug ]; then echo "Error: wrong sum at /home/ci/shop/${file}:12:3"; exit 1; fi`;
const SKIPPING = `[ ! -e broken ] || exit 125; ${TEST}`;

/** Each contender hunts in each of the same repositories. */
async function compare<Name extends string>(trials: number, build: Build, contenders: Record<Name, Contender>) {
  const random = seeded(6);
  const results = {} as Record<Name, (Measured & { right: boolean })[]>;
  for (let trial = 0; trial < trials; trial++) {
    const { repository, culprit } = build(random);
    for (const name in contenders) {
      const hunt = await contenders[name](repository);
      (results[name] ??= []).push({ ...hunt, right: hunt.commit === repository.ids[culprit] });
    }
  }
  return results;
}

/** The decoy's path shares no word with the culprit's, which would be a hint of its own. */
export function measureSteady(trials: number) {
  const build: Build = (random) => {
    const culprit = 1 + random.below(1024);
    const decoy = 1 + ((culprit + random.below(1023)) % 1024);
    return {
      culprit,
      repository: line(1024, { [culprit]: { ...BUG, 'src/money.js': 'x' }, [decoy]: { 'lib/cart.py': 'x' } }),
    };
  };
  return compare(trials, build, {
    git: (repository) => gitBisect(repository, TEST),
    plain: (repository) => realHunt(repository, TEST),
    hinted: (repository) => realHunt(repository, naming('src/money.js')),
    misled: (repository) => realHunt(repository, naming('lib/cart.py')),
  });
}

const bothOnSkips: Record<'git' | 'ours', Contender> = {
  git: (repository) => gitBisect(repository, SKIPPING),
  ours: (repository) => realHunt(repository, SKIPPING),
};

/** 256 commits with a stretch at a random place. The culprit and its parent are testable. */
export function measureStretch(length: number, trials: number) {
  const build: Build = (random) => {
    const start = 1 + random.below(256 - length);
    let culprit: number;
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
export function measureStretchOnBranches(trials: number) {
  const build: Build = (random) => {
    const shape = mergeHeavyShape(256, random);
    const graph = graphOf(shape);
    const mainline = graph.firstParentLine('256');
    const start = random.below(Math.floor((mainline.length * 2) / 3));
    const [breaks, repairs] = [mainline[start]!, mainline[start + Math.floor(mainline.length / 3)]!];
    const isBroken = (id: string) => graph.includes(id, breaks) && !graph.includes(id, repairs);
    const merged = (id: string) => mainline.find((merge) => graph.includes(merge, id))!;
    const clear = graph.commits
      .map(({ id }) => id)
      .filter((id) => ![id, merged(id)].flatMap((near) => [near, ...graph.parentsOf(near)]).some(isBroken));
    const culprit = clear[random.below(clear.length)]!;
    const files = (id: string) => ({
      ...(id === culprit && BUG),
      ...(id === breaks && { broken: '' }),
      ...(id === repairs && { broken: null }),
    });
    return {
      culprit,
      repository: repositoryOf([[], ...shape].map((parents, name) => ({ name, parents, files: files(String(name)) }))),
    };
  };
  return compare(trials, build, bothOnSkips);
}
