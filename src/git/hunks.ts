import { literal, type Git } from './git.ts';

/** One file on one side of a change. */
export interface Version {
  path: string;
  mode: string;
  blob: string;
}

/** The smallest part of a commit that can be taken out by itself. */
export interface Hunk {
  before: Version | undefined;
  after: Version | undefined;
  /** Missing where the file's change is one piece: new, deleted, renamed, binary or a lock file. */
  lines?: { at: number; removed: string[]; added: string[] };
  /** As numbered after the commit. Where lines were only removed, both are the line before the gap. */
  start: number;
  end: number;
  /** For people, with a little context and without the file's header. */
  diff: string;
}

export const SUBMODULE_MODE = '160000';

const MOST_FILES = 2000;
const CONTEXT = 2;
const SHOWN_LINES = 200;
const LOCK_FILE = /(^|\/)([^/]*[.-]lock(\.\w+|b)?|npm-shrinkwrap\.json|go\.sum|Package\.resolved)$/;
const DIFF = ['diff-tree', '-r', '--no-ext-diff', '--no-textconv', '--no-color', '--find-renames'];
const HEADER = /^@@ -\d+(?:,(\d+))? \+(\d+)(?:,(\d+))? @@/;

export const pathOf = ({ before, after }: Hunk): string => (after ?? before)!.path;

/** With their line ends, so that joining them gives the text back. */
export const splitLines = (text: string): string[] => text.match(/[^\n]*\n|[^\n]+/g) ?? [];

/** A commit's hunks against its first parent, always in the same order. Empty for a root or a huge commit. */
export async function readHunks(git: Git, commit: string): Promise<Hunk[]> {
  const parent = await git.ask(['rev-parse', '--verify', '--quiet', `${commit}^`]);
  if (parent === undefined) return [];
  const files = readFiles(await git.fields([...DIFF, '-z', '--raw', '--no-abbrev', parent, commit]));
  if (files.length > MOST_FILES) return [];
  const locks = files.flatMap(({ after }) => (after && LOCK_FILE.test(after.path) ? after.path : []));
  const patch = await git.run([
    ...[...DIFF, '--patch', '--full-index', `--unified=${CONTEXT}`, parent, commit, '--', '.'],
    ...locks.map((path) => literal(path).replace('(', '(exclude,')),
  ]);
  // Paths may be quoted in a patch, so a file's part is known by its two blobs.
  const parts = new Map(
    patch.split(/^(?=diff --git )/m).map((part) => [/^index (\w+\.\.\w+)/m.exec(part)?.[1], part] as const),
  );

  return files.flatMap((file) => {
    const { before, after } = file;
    const zeros = '0'.repeat(commit.length);
    const part = parts.get(`${before?.blob ?? zeros}..${after?.blob ?? zeros}`) ?? '';
    const edits = readEdits(part).map((edit): Hunk => ({ ...file, ...edit }));
    const isEditedText = before?.path === after?.path && before?.mode === after?.mode && after?.mode.startsWith('100');
    // Text that is not UTF-8 could not be put together again unharmed.
    if (isEditedText && edits.length > 0 && !part.includes('\ufffd')) return edits;
    const diff = splitLines(part.slice(Math.max(0, part.search(/^@@ /m)) || part.length)).slice(0, SHOWN_LINES);
    return [{ ...file, start: edits[0]?.start ?? 1, end: edits.at(-1)?.end ?? 1, diff: diff.join('') }];
  });
}

function readFiles(fields: readonly string[]): Pick<Hunk, 'before' | 'after'>[] {
  const files: Pick<Hunk, 'before' | 'after'>[] = [];
  for (let i = 0; i < fields.length;) {
    const [oldMode = '', newMode = '', oldBlob = '', newBlob = '', status = ''] = fields[i++]!.slice(1).split(' ');
    const oldPath = fields[i++]!;
    const newPath = status.startsWith('R') ? fields[i++]! : oldPath;
    files.push({
      before: status === 'A' ? undefined : { path: oldPath, mode: oldMode, blob: oldBlob },
      after: status === 'D' ? undefined : { path: newPath, mode: newMode, blob: newBlob },
    });
  }
  return files;
}

/** Each unbroken run of changed lines in one file's patch. */
function readEdits(part: string): Omit<Hunk, 'before' | 'after'>[] {
  return part
    .split(/^(?=@@ )/m)
    .slice(1)
    .flatMap((block) => {
      const [header = '', ...rest] = splitLines(block);
      const [, , first = '1', count] = HEADER.exec(header) ?? [];
      const rows = rest.flatMap((row, index) =>
        row.startsWith('\\') ? [] : rest[index + 1]?.startsWith('\\') ? row.slice(0, -1) : row,
      );
      const isChange = (row: string | undefined) => row?.[0] === '+' || row?.[0] === '-';
      const side = (some: string[], sign: string) => some.flatMap((row) => (row[0] === sign ? row.slice(1) : []));
      const edits: Omit<Hunk, 'before' | 'after'>[] = [];
      let at = Number(first) - (count === '0' ? 0 : 1);
      for (let from = 0, to = 1; from < rows.length; from = to++) {
        if (!isChange(rows[from])) {
          at++;
          continue;
        }
        while (isChange(rows[to])) to++;
        const [removed, added] = [side(rows.slice(from, to), '-'), side(rows.slice(from, to), '+')];
        const above = rows.slice(Math.max(0, from - CONTEXT, rows.slice(0, from).findLastIndex(isChange) + 1), from);
        const below = rows.slice(to, to + CONTEXT).filter((_, index) => !rows.slice(to, to + index + 1).some(isChange));
        const span = (changed: string[]) => `${at - above.length + 1},${above.length + changed.length + below.length}`;
        const shown = [...above, ...rows.slice(from, to), ...below].map((row) => row.replace(/\n?$/, '\n'));
        edits.push({
          lines: { at, removed, added },
          start: Math.max(1, added.length > 0 ? at + 1 : at),
          end: Math.max(1, at + added.length),
          diff: `@@ -${span(removed)} +${span(added)} @@\n${shown.slice(0, SHOWN_LINES).join('')}`,
        });
        at += added.length;
      }
      return edits;
    });
}

/** A file's text after the commit, with some of its hunks taken out again. */
export function withoutHunks(text: string, hunks: readonly Hunk[]): string {
  let lines = splitLines(text);
  for (const { at, removed, added } of hunks.flatMap((hunk) => hunk.lines ?? []).sort((a, b) => b.at - a.at))
    lines = [...lines.slice(0, at), ...removed, ...lines.slice(at + added.length)];
  return lines.join('');
}
