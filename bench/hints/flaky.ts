import type { Rates } from '../../src/engine/rates.ts';
import { memoize } from '../../src/memoize.ts';
import { repeat, seeded } from '../random.ts';
import { simulate } from '../simulated/hunt.ts';
import { line } from '../simulated/repository.ts';

const SIZE = 64;
const DECOYS = [5, 13, 21, 29, 37, 45, 53, 61];
const decoyName = (index: number) => ['cart', 'tax', 'price', 'stock', 'coupon', 'basket', 'refund', 'ledger'][index]!;

/** Each points at one commit, which had nothing to do with the failure unless by chance. */
export const FALSE_HINTS = {
  'No hint': () => 'Error: the sum is wrong',
  'A false word': (name: string) => `Error: the ${name}Limit is wrong`,
  'A false file and line': (name: string) => `Error: the sum is wrong at src/${name}.js:1:1`,
};

const lineWithDecoys = memoize((culprit: number) => {
  const changes: Record<number, Record<string, string>> = {};
  for (const [index, commit] of DECOYS.entries())
    changes[commit] = { [`src/${decoyName(index)}.js`]: `const ${decoyName(index)}Limit = 1;\n` };
  return line(SIZE, { ...changes, [culprit]: { ...changes[culprit], bug: 'yes' } });
});

/** How many of the hunts name an innocent commit. */
export async function measureFalseHint(kind: keyof typeof FALSE_HINTS, { after, before }: Rates, trials: number) {
  const random = seeded(1);
  const wrong = await repeat(trials, async () => {
    const culprit = 1 + random.below(SIZE);
    const output = FALSE_HINTS[kind](decoyName(random.below(DECOYS.length)));
    const hunt = await simulate(lineWithDecoys(culprit), {
      run: ({ has }) => random() >= (has('bug') ? after : before) || { code: 1, output },
    });
    return hunt.culprit !== undefined && (after === before || hunt.culprit !== String(culprit));
  });
  return wrong.filter(Boolean).length;
}
