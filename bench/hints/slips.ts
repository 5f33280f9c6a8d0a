import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { memoize } from '../../src/memoize.ts';
import { isTestFile } from '../../src/investigate/judge/test-files.ts';
import type { Random } from '../random.ts';
import type { Repository } from '../real/repository.ts';

/** A small mistake in a line, as the commit that wrote that line might have made it. */
export interface Slip {
  culprit: string;
  path: string;
  /** Counted from 1, at HEAD. */
  line: number;
  text: string;
}

const SOURCE = /\.([cm]?[jt]sx?|py|go|rs|rb|java|c|cc|cpp)$/;
const NOT_SHIPPED = /(^|\/)(docs?|examples?|_?bench\w*|dist|scripts|_tools)\/|(^|\/)\.|\.config\./;
const NOT_CODE = /^\s*(#|\/\/|\/\*|\*|"""|:|>>>|import |from |def |func |class |$)/;

const swap = (one: string, other: string): [string, string][] => [
  [one, other],
  [other, one],
];
const MISTAKES: [string | RegExp, string][] = [
  ...swap(' == ', ' != '),
  ...swap(' === ', ' !== '),
  ...swap(' < ', ' >= '),
  ...swap(' > ', ' <= '),
  ...swap(' && ', ' || '),
  ...swap(' + ', ' - '),
  ...swap('True', 'False'),
  ...swap('true', 'false'),
  [/^(\s*(?:if|elif|while|return) .*) and /, '$1 or '],
  [/^(\s*(?:if|elif|while|return) .*) or /, '$1 and '],
  [/^(\s*(?:if|elif|while|return)\b.*?) not /, '$1 '],
  [/(?<=[( ])!(?=[\w(])/, ''],
  [/(?<=[[( ])0(?=[\]),;:]|$)/, '1'],
  [/(?<=[[( -])1(?=[\]),;:]|$)/, '2'],
  // A misspelt member, a misspelt string, and a forgotten call.
  [/(?<=\w\.\w{3,})\w(?=[([)])/, ''],
  [/(?<=[([ ]["'])[a-z](?=\w{2})/i, ''],
  [/^\s+\w+(\.\w+)+\(.*\);?$/, ''],
];

/** Slips in lines that a commit since `good` wrote with or without changing a test, taking those commits in turn. */
export function* drawSlips(
  project: Repository,
  good: string,
  random: Random,
  { changesTests } = { changesTests: false },
): Generator<Slip> {
  const isOfThatKind = memoize((commit: string) => {
    const changed = project.git('diff-tree', '-r', '--name-only', '--no-commit-id', commit);
    return changed !== '' && changed.split('\n').some(isTestFile) === changesTests;
  });
  const suspects = new Set(project.git('rev-list', 'HEAD', `^${good}`).split('\n'));
  const sources = project
    .git('diff', '--name-only', '--no-renames', '--diff-filter=AM', good, 'HEAD')
    .split('\n')
    .filter((path) => SOURCE.test(path) && !isTestFile(path) && !NOT_SHIPPED.test(path));

  const byCulprit = new Map<string, Slip[]>();
  for (const path of sources) {
    const lines = readFileSync(join(project.path, path), 'utf8').split('\n');
    const blame = project.git('blame', '--porcelain', `${good}..HEAD`, '--', path);
    for (const [, culprit = '', number] of blame.matchAll(/^([0-9a-f]{40}) \d+ (\d+)/gm)) {
      const line = Number(number);
      const written = lines[line - 1]!;
      if (!suspects.has(culprit) || NOT_CODE.test(written) || !isOfThatKind(culprit)) continue;
      const texts = MISTAKES.map(([right, wrong]) => written.replace(right, wrong)).filter((text) => text !== written);
      if (texts.length === 0) continue;
      const slip = { culprit, path, line, text: texts[random.below(texts.length)]! };
      byCulprit.set(culprit, [...(byCulprit.get(culprit) ?? []), slip]);
    }
  }
  while (byCulprit.size > 0) {
    const waiting = [...byCulprit.keys()];
    while (waiting.length > 0) {
      const [culprit] = waiting.splice(random.below(waiting.length), 1) as [string];
      const slips = byCulprit.get(culprit)!;
      yield slips.splice(random.below(slips.length), 1)[0]!;
      if (slips.length === 0) byCulprit.delete(culprit);
    }
  }
}
