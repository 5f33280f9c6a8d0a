import type { BlockContent } from 'mdast';
import type { GoodOrigin, Landmark, Report, RunLine } from '../formats/report.ts';
import { shortId } from '../git/history.ts';
import type { Room } from './context.ts';
import {
  counted,
  duration,
  endingText,
  number,
  recipeText,
  SKIP_REASONS,
  verdictText,
  type Phrases,
} from './phrases.ts';
import { code, codeBlock, oneLine, paragraph, say, table, text, type Fold } from './writers/nodes.ts';

const MOST_CHART_POINTS = 40;
const ORIGINS: Record<GoodOrigin, string> = {
  given: 'as given',
  'last-green': 'the last green run',
  walk: 'found by walking back',
  log: 'from the replayed log',
  'earlier-hunt': 'from the earlier hunt',
};

export const leftOut = (count: number): BlockContent[] =>
  count > 0 ? [paragraph(say`${count} more are in the JSON report.`)] : [];

export function filesFold({ culprit }: Report, room: Room): Fold[] {
  if (!culprit?.files.length) return [];
  const files = culprit.files.slice(0, room.rows).map(({ status, path }) => `${status} ${oneLine(path, 160)}`);
  const rest = culprit.fileCount - files.length;
  return [
    {
      summary: `Files changed (${culprit.fileCount})`,
      content: [codeBlock([...files, ...(rest > 0 ? [`… and ${rest} more`] : [])].join('\n'))],
    },
  ];
}

/** The tested commits, oldest first, with a mark for each run and the untested ones counted in between. */
export function rangeFold(phrases: Phrases, room: Room): Fold[] {
  const { range, landmarks, commits, commit: culprit } = phrases.report;
  if (range.suspects === 0) return [];
  const centre = Math.max(
    0,
    landmarks.findIndex(({ commit }) => commit === culprit),
  );
  const shown = landmarks.filter(
    (_, index) => index === 0 || index === landmarks.length - 1 || Math.abs(index - centre) <= room.rows / 2,
  );
  const lines = shown.flatMap((landmark, index) => {
    const gap = index === 0 ? 0 : landmark.position - shown[index - 1]!.position - 1;
    const line = `${landmark.commit === culprit ? '>' : ' '} ${shortId(landmark.commit)} ${marks(landmark).padEnd(12)} ${oneLine(commits[landmark.commit]?.subject ?? '', 60)}`;
    return gap > 0 ? [`     :    ${counted(gap, 'commit')}`, line] : [line];
  });
  const caption = phrases.seeksFix
    ? say`From ${phrases.tip} to ${phrases.ids(range.goods)}, oldest first.`
    : say`From ${phrases.ids(range.goods)} (${text(ORIGINS[range.origin])}) to ${phrases.tip}, oldest first.`;
  return [
    {
      summary: `The range (${counted(range.suspects, 'commit')})`,
      content: [paragraph(caption), codeBlock(lines.join('\n'))],
    },
  ];
}

function marks({ passes, failures, skips, median }: Landmark): string {
  if (median !== undefined) return number(median);
  const times = (word: string, count: number) => (count === 0 ? [] : count === 1 ? word : `${word} ×${count}`);
  return [times('pass', passes), times('FAIL', failures), times('skip', skips)].flat().join(', ');
}

export function chart({ landmarks, metric }: Report): BlockContent[] {
  const measured = landmarks.filter(({ median }) => median !== undefined);
  const points = measured.filter((_, index) => index % Math.ceil(measured.length / MOST_CHART_POINTS) === 0);
  if (!metric || points.length < 2) return [];
  // Mermaid reads no exponents.
  const plain = (value: number) => value.toLocaleString('en-US', { useGrouping: false, maximumSignificantDigits: 6 });
  const values = points.map(({ median }) => median!);
  const margin = (Math.max(...values) - Math.min(...values)) / 5 || 1;
  const source = [
    '%%{init: {"xyChart": {"height": 260, "width": 900, "xAxis": {"labelFontSize": 11}}, "themeVariables": {"xyChart": {"plotColorPalette": "#cf222e"}}}}%%',
    'xychart-beta',
    `  x-axis "commits measured, oldest first" [${points.map(({ commit }) => `"${shortId(commit)}"`).join(', ')}]`,
    `  y-axis "median" ${plain(Math.min(...values) - margin)} --> ${plain(Math.max(...values) + margin)}`,
    `  line [${values.map(plain).join(', ')}]`,
  ];
  return [codeBlock(source.join('\n'), 'mermaid')];
}

export function runsFold({ observations, milliseconds, find }: Report, room: Room): Fold[] {
  if (observations.length === 0) return [];
  const result = ({ verdict, reason, value }: RunLine) =>
    reason
      ? `skip: ${SKIP_REASONS[reason]}`
      : [verdict && verdictText(verdict, find), value === undefined ? undefined : number(value)]
          .filter(Boolean)
          .join(': ') || 'none';
  const rows = observations
    .slice(0, room.rows)
    .map((run) => [
      code(recipeText(run)),
      text(result(run)),
      text(`${run.stage === 'setup' && run.ending.kind !== 'not-run' ? 'setup: ' : ''}${endingText(run.ending)}`),
      text(duration(run.milliseconds) + (run.reused ? ', earlier' : '')),
    ]);
  const content = [table(['Commit', 'Verdict', 'Ending', 'Time'], rows), ...leftOut(observations.length - rows.length)];
  return [{ summary: `Test runs (${observations.length}, the hunt took ${duration(milliseconds)})`, content }];
}

export function logFold({ log, range }: Report, room: Room): Fold[] {
  if (range.suspects === 0) return [];
  const commands = log
    .trimEnd()
    .split('\n')
    .filter((line) => !line.startsWith('# also'));
  // A log cut short would replay to another commit.
  const fits = commands.length <= room.rows * 2;
  const content = fits
    ? [paragraph(say`Save it and run ${'git bisect replay'} on it.`), codeBlock(commands.join('\n'))]
    : [paragraph(say`It is too long to show here. The ${'log'} output has it.`)];
  return [{ summary: 'Bisect log', content }];
}
