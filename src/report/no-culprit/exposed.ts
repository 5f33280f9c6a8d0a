// Results that name a commit, and blame nobody.
import type { Ambiguous } from '../../formats/report.ts';
import { duration, number, Phrases } from '../phrases.ts';
import { option, say, text } from '../writers/nodes.ts';
import { NOBODY_NOTIFIED, type Explanation } from './explanation.ts';

export function explainExposed(phrases: Phrases, { how, candidates }: Ambiguous<'exposed'>): Explanation {
  const { exposedBy, uncommitted } = phrases.report;
  const cause = phrases.id(candidates.at(-1)!);
  const headline =
    exposedBy === undefined
      ? say`${phrases.fails}${uncommitted && say` with your uncommitted tests`} because of an older bug.`
      : say`${phrases.fails}, but ${phrases.titled(exposedBy)} only exposed an older bug.`;
  switch (how) {
    case 'before-range':
      return [
        headline,
        say`The same tests fail at the good commit too. They pass before ${cause}, which is older than the range.${NOBODY_NOTIFIED}`,
        say`read the commit below, or hunt again with an earlier ${option('good')} to have it named.`,
      ];
    case 'cannot-run-earlier':
      return [
        headline,
        say`The same tests fail like this from ${cause} on. Before it they cannot run, or fail in another way. So the bug came with that commit, or earlier.${NOBODY_NOTIFIED}`,
        say`read the commit below, or write a test that needs nothing newer than the good commit.`,
      ];
    case 'failed-before':
      return [
        headline,
        say`Its parent printed the same complaint and passed all the same, as with a retry or a lost exit code. No older commit was found without it.${NOBODY_NOTIFIED}`,
        say`fix the failure itself. Undoing that commit would only hide it again.`,
      ];
    case 'regenerated':
      return [
        headline,
        say`It brought a generated file up to date, so the cause is an earlier change to the file's source or to its generator.${NOBODY_NOTIFIED}`,
        say`${candidates.includes(exposedBy!) ? say`look for that change` : say`read what changed the source since the file was last written, below`}. Undoing the generated file would not last.`,
      ];
  }
}

export function explainBudget(phrases: Phrases, { shares, unit, total }: Ambiguous<'budget'>): Explanation {
  const amount = (value: number) => text(unit === 'ms' ? duration(value) : unit ? `${value} ${unit}` : number(value));
  const [load, straw] = shares;
  const limit = text(unit === 'ms' ? 'time limit' : 'limit');
  return [
    say`${phrases.fails} at a ${limit}, and ${phrases.id(straw.commit)} was only the last straw.`,
    say`${phrases.titled(load.commit)} added ${amount(load.added)}. ${phrases.titled(straw.commit)} added ${amount(straw.added)}${total !== undefined && say`, which made ${amount(total)}`}.${NOBODY_NOTIFIED}`,
    say`trim what the first commit added, or raise the ${limit}. Without that, the next small change would cross it again.`,
  ];
}
