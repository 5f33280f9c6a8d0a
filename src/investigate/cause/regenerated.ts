import { recognise } from '../../dependencies/ecosystems.ts';
import type { FileChange } from '../../git/changes.ts';
import { literal } from '../../git/git.ts';
import { LIMITS } from '../../limits.ts';
import { conclude, type Conclusion } from '../conclusion.ts';
import { isDocumentation } from '../hints/names.ts';
import type { Found, Scope } from '../inquiry.ts';
import type { GitHistory } from '../ports.ts';

const HEADER_CHARACTERS = 1000;
const MOST_FILES_READ = 200;
const MARK =
  /\bgenerated\b[^]{0,300}\bdo not (?:edit|modify)|\bdo not (?:edit|modify)[^]{0,300}generated\b|@generated\b|^\W*(?:(?:code|this file (?:is|was)) )?(?:auto-?|automatically )?generated (?:by|from|file|code)\b/im;
const COMMENT_LINES = /^\s*(?:#|\/\/|\/?\*|<!--|--|;|%|"""|\(\*).*/gm;
const NOT_A_STEM = /^(?:index|main|mod|lib|types?|__init__)?$/;

const stemOf = (path: string) => /([^/.]*?)(?:[-_](?:gen|generated|pb2?|grpc))*(?:\.[^/]*)?$/.exec(path)![1]!;

/** A commit that only brought a generated file up to date has exposed what an earlier one did to its source. */
export async function checkRegenerated(scope: Scope, { culprit, confidence }: Found): Promise<Conclusion | undefined> {
  const { inquiry, graph } = scope;
  const { history } = inquiry.hunt;
  const changes = (await history.filesChangedBy(culprit)).filter(({ path }) => !isDocumentation(path));
  const headers = await generatedAmong(history, culprit, changes);
  const [parent] = graph.parentsOf(culprit);
  if (headers.size === 0 || headers.size < changes.length || parent === undefined) return undefined;

  // Its sources are the files that its header names, and those that are called like it.
  const words = new Set([...headers.values()].join(' ').match(/[\w-]+(?:\.[\w-]+)+/g));
  const stems = new Set([...headers.keys()].map(stemOf).filter((stem) => !NOT_A_STEM.test(stem)));
  const isSource = (path: string) =>
    !headers.has(path) && (words.has(path.split('/').at(-1)!) || stems.has(stemOf(path)));
  const sources = (await history.listFiles(culprit)).filter(isSource).slice(0, MOST_FILES_READ);
  const edits = await editsSince(history, parent, { sources, generated: [...headers.keys()] });
  // With its sources as they were, the file was edited by hand or by another version of its generator.
  if (edits.length === 0 && sources.length > 0) return undefined;
  const candidates = edits.length > 0 ? edits : [culprit];
  const result = { status: 'ambiguous', cause: 'exposed', how: 'regenerated', candidates, confidence } as const;
  return conclude(scope, result, { exposedBy: culprit });
}

/** The first lines of those files that say they are generated. A lock file says so too, but a bump is a decision. */
async function generatedAmong(history: GitHistory, commit: string, changes: readonly FileChange[]) {
  const edited = changes.filter(({ path, status }) => status === 'M' && !recognise(path) && !/\block\b/.test(path));
  const paths = edited.slice(0, MOST_FILES_READ).map(({ path }) => path);
  const headers = new Map<string, string>();
  for (const path of await history.filesMatching(commit, 'generated', paths)) {
    const header = (await history.readFile(commit, path))?.slice(0, HEADER_CHARACTERS) ?? '';
    // The generator holds the same words, in a string.
    if (MARK.test(header.match(COMMENT_LINES)?.join('\n') ?? '')) headers.set(path, header);
  }
  return headers;
}

/** The commits that changed the sources after the generated files were last written, oldest first. */
async function editsSince(
  history: GitHistory,
  tip: string,
  { sources, generated }: Record<'sources' | 'generated', string[]>,
) {
  const start = await history.stepBack(tip, LIMITS.walkBackCommits);
  const commits = await history.changesTo([...sources, ...generated].map(literal), tip, [start]);
  const written = commits.findIndex(({ files }) => files.some(({ path }) => generated.includes(path)));
  return commits
    .slice(0, written < 0 ? undefined : written)
    .map(({ id }) => id)
    .reverse();
}
