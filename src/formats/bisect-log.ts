import type { Observation } from '../engine/evidence.ts';
import type { Graph } from '../engine/graph.ts';
import type { Outcome } from '../engine/search.ts';

/**
 * A log that `git bisect replay` follows to the same commit. Git trusts every line, so verdicts that do not fit the
 * result, such as a flaky test's, are comments. The ends have lines of their own: given to `start`, they could make
 * git stop at a merge base before it has read the rest.
 */
export function writeBisectLog(
  graph: Graph,
  observations: readonly Observation[],
  outcome: Outcome | undefined,
  find: 'break' | 'fix',
): string {
  const terms: Record<string, string> = find === 'fix' ? { bad: 'fixed', good: 'broken' } : {};
  const { bad, goods, bases } = graph.range;
  const found = outcome?.status === 'found' ? outcome : undefined;
  const untestedSide = found && graph.parentsOf(found.culprit).some((parent) => !found.passingParents.includes(parent));
  const firstParent = untestedSide && found.passingParents.includes(graph.parentsOf(found.culprit)[0]!);
  const flags = [
    ...(find === 'fix' ? ['--term-old=broken', '--term-new=fixed'] : []),
    ...(firstParent ? ['--first-parent'] : []),
  ];
  const lines = [['git bisect start', ...flags.map((flag) => `'${flag}'`)].join(' ')];
  const written = new Set<string>();
  const write = (verdict: string, commit: string, counts: boolean) => {
    const mark = `${terms[verdict] ?? verdict} ${commit}`;
    if (!written.has(mark)) lines.push(counts ? `git bisect ${mark}` : `# also seen: ${mark}`);
    if (counts) written.add(mark);
  };

  write('bad', bad, true);
  for (const good of goods) write('good', good, good !== bad);
  const failed = observations.filter(({ verdict }) => verdict === 'bad').map(({ commit }) => commit);
  const judged = new Set(observations.filter(({ verdict }) => verdict !== 'skip').map(({ commit }) => commit));
  let oldestBad = bad;
  for (const { commit, verdict } of observations) {
    const inRange = graph.numberOf(commit) !== undefined;
    if (verdict === 'skip') write(verdict, commit, inRange && !judged.has(commit));
    else if (verdict === 'good') {
      const fits = found
        ? !graph.includes(commit, found.culprit)
        : !failed.some((other) => graph.includes(commit, other));
      write(verdict, commit, commit !== bad && fits && (inRange || bases.includes(commit)));
    } else {
      const narrows = graph.includes(oldestBad, commit) && (!found || graph.includes(commit, found.culprit));
      if (narrows) oldestBad = commit;
      write(verdict, commit, narrows);
    }
  }
  if (!found) return `${lines.join('\n')}\n`;

  // These may have been tested under another id with the same tree.
  write('bad', found.culprit, true);
  // Where the test never passed, the parents are good only in that it does not fail there.
  const parents = found.passingParents.length > 0 ? found.passingParents : graph.parentsOf(found.culprit);
  for (const parent of parents) write('good', parent, true);
  if (untestedSide && !firstParent && found.passingParents.length > 0) {
    lines.push('# the other parents fail for a reason that is older than this bug');
    for (const parent of graph.parentsOf(found.culprit)) write('good', parent, true);
  }
  return `${[...lines, `# first ${terms.bad ?? 'bad'} commit: [${found.culprit}]`].join('\n')}\n`;
}
