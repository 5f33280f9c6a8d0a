// What the loop itself costs when very many tests fail.
import { seeded } from './random.ts';
import { realHunt } from './real/hunts.ts';
import { line } from './real/repository.ts';

const COMMITS = 256;

/** Prints TAP. Test n fails where the file of bug n % culprits is. */
const suiteOf = (tests: number, culprits: number) => `awk 'BEGIN {
  print "TAP version 13"
  for (bug = 0; bug < ${culprits}; bug++) has[bug] = (getline unused < ("src/" bug ".x")) >= 0
  for (n = 1; n <= ${tests}; n++) {
    if (!has[n % ${culprits}]) { print "ok " n " - basket " n " adds up"; continue }
    print "not ok " n " - basket " n " adds up\\n  ---\\n  message: the sum of basket " n " is wrong\\n  expected: 3\\n  actual: 4\\n  ..."
    failed = 1
  }
  print "1..${tests}"
  exit failed
}'`;

export async function measureScale(tests: number, count: number) {
  const random = seeded(4);
  const culprits = new Set<number>();
  while (culprits.size < count) culprits.add(1 + random.below(COMMITS));
  const repository = line(
    COMMITS,
    Object.fromEntries([...culprits].map((commit, bug) => [commit, { [`src/${bug}.x`]: 'yes\n' }])),
  );
  const { report, runs, processorMs, megabytes } = await realHunt(repository, suiteOf(tests, count), [
    '--max-runs=1000',
  ]);
  const isNamed = (culprit: number) => report.findings.some(({ commit }) => commit === repository.ids[culprit]);
  return { runs, megabytes, msPerRun: processorMs / runs, named: [...culprits].filter(isNamed).length };
}
