import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Git } from '../../src/git/git.ts';
import { pathOf, readHunks, withoutHunks } from '../../src/git/hunks.ts';
import { line } from '../support/repository.js';

// Lines that a patch could take for its own syntax, with and without a last line end.
const LINES = ['a\n', 'b\n', 'c\r\n', '\n', '-x\n', '+y\n', '@@ -1 +1 @@\n', '\\ z\n', 'diff --git a b\n', 'é\n'];
const texts = fc
  .tuple(fc.array(fc.constantFrom(...LINES), { maxLength: 25, size: 'max' }), fc.constantFrom('', 'end'))
  .map(([lines, last]) => lines.join('') + last);

it("taking out all of a commit's hunks gives each file back as it was", async () => {
  const pairs = fc
    .sample(fc.tuple(texts, texts), { seed: 1, numRuns: 200 })
    .filter(([before, after]) => before !== after);
  const files = (side) => Object.fromEntries(pairs.map((pair, index) => [`"file" ${index}`, pair[side]]));
  const repository = line(1, { 0: { bare: true, files: files(0) }, 1: { bare: true, files: files(1) } });
  const hunks = await readHunks(new Git(repository.path), repository.ids[1]);
  const restored = Object.entries(files(1)).map(([path, text]) => [
    path,
    withoutHunks(
      text,
      hunks.filter((hunk) => pathOf(hunk) === path),
    ),
  ]);
  expect(Object.fromEntries(restored)).toEqual(files(0));
  expect(hunks.length).toBeGreaterThan(2 * pairs.length);
});
