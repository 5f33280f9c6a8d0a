import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { literal, type Git } from '../../git/git.ts';
import { pathOf, withoutHunks, type Hunk, type Version } from '../../git/hunks.ts';

/** Takes hunks out of the index and the files, at their own commit or a later one. Says whether that went cleanly. */
export async function undoHunks(git: Git, hunks: readonly Hunk[], scratch: string): Promise<boolean> {
  const byFile = new Map<string, Hunk[]>();
  for (const hunk of hunks) byFile.set(pathOf(hunk), [...(byFile.get(pathOf(hunk)) ?? []), hunk]);
  const present = new Map(
    (await git.fields(['ls-files', '--stage', '-z'])).map((entry) => [
      entry.slice(entry.indexOf('\t') + 1),
      entry.split(' ')[1]!,
    ]),
  );

  const written: Version[] = [];
  const deleted: string[] = [];
  for (const [path, ofFile] of byFile) {
    const { before, after, lines } = ofFile[0]!;
    const blob = present.get(path);
    if (lines && after && blob) {
      const edited = await withoutLines(git, after.blob, blob, ofFile, scratch);
      if (edited === undefined) return false;
      written.push({ ...after, blob: edited });
      continue;
    }
    if (blob !== after?.blob) return false;
    if (before) written.push(before);
    if (after && after.path !== before?.path) deleted.push(path);
  }

  const remove = ['rm', '--quiet', '--force', '--pathspec-from-file=-', '--pathspec-file-nul'];
  if (deleted.length > 0) await git.run(remove, { input: deleted.map(literal).join('\0') });
  if (written.length === 0) return true;
  const entries = written.map(({ mode, blob, path }) => `${mode} ${blob}\t${path}\0`).join('');
  await git.run(['update-index', '--add', '--replace', '-z', '--index-info'], { input: entries });
  await git.run(['checkout-index', '--force', '-u', '-z', '--stdin'], {
    input: written.map(({ path }) => `${path}\0`).join(''),
  });
  return true;
}

/** The blob that `present` becomes, or nothing if later changes are in the way. */
async function withoutLines(git: Git, original: string, present: string, hunks: readonly Hunk[], scratch: string) {
  const [ours, base, theirs] = ['ours', 'base', 'theirs'].map((name) => join(scratch, name)) as [
    string,
    string,
    string,
  ];
  const text = await git.run(['cat-file', 'blob', original]);
  if (present === original) writeFileSync(ours, withoutHunks(text, hunks));
  else {
    writeFileSync(ours, await git.run(['cat-file', 'blob', present]));
    writeFileSync(base, text);
    writeFileSync(theirs, withoutHunks(text, hunks));
    if (!(await git.succeeds(['merge-file', '--quiet', ours, base, theirs]))) return undefined;
  }
  // Bytes that are not UTF-8 have been lost on the way.
  if (readFileSync(ours, 'utf8').includes('\ufffd')) return undefined;
  return (await git.run(['hash-object', '-w', '--no-filters', '--', ours])).trim();
}
