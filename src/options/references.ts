// Commits and issues, as people type them or paste them from the browser.
import { quoted } from '../errors.ts';
import { looksLikeDate } from './dates.ts';
import { readWords, unquoted } from './lists.ts';
import { readWholeNumber } from './values.ts';

const LONGEST_REVISION = 1000;
const COMMIT_PAGE = /\/(?:commits?|changes)\/([0-9a-f]{7,64})(?:\.patch|\.diff|\/checks)?$/i;
const REF_PAGE = /^\/[^/]+\/[^/]+\/(?:releases\/tag|tree|compare)\/(.+)$/;

const isUrl = (text: string) => /^https?:\/\//i.test(text) && URL.canParse(text);
const pathOf = (url: string) => new URL(url).pathname.replace(/\/$/, '');

export function readRevision(typed: string): string {
  const text = unquoted(typed);
  const revision = isUrl(text) ? revisionAt(pathOf(text)) : text;
  if (revision && revision.length <= LONGEST_REVISION && !/^[-^]|\p{Cc}/u.test(revision)) return revision;
  throw new Error(`${quoted(text)} is not a revision. Give a commit's id or URL, a tag or a branch.`);
}

function revisionAt(path: string): string | undefined {
  try {
    return COMMIT_PAGE.exec(path)?.[1] ?? decodeURIComponent(REF_PAGE.exec(path)?.[1] ?? '');
  } catch {
    return undefined;
  }
}

// Git's own forms with spaces are :/text, main^{/text} and main@{2 days ago}.
export const readRevisions = readWords(readRevision, (text) => /^:\/|[@^]\{/.test(text) || looksLikeDate(text));

/** `repository` is the owner/name that the number will be looked up in, where that is known. */
export function readIssue(typed: string, repository: string | undefined): number {
  const text = unquoted(typed);
  const [, named, number] =
    (isUrl(text)
      ? /^\/([^/]+\/[^/]+)\/issues\/(\d+)$/.exec(pathOf(text))
      : /^(?:([\w.-]+\/[\w.-]+)?#)?(\d+)$/.exec(text)) ?? [];
  if (number === undefined) throw new Error(`${quoted(text)} is not an issue. Give its number or its URL.`);
  if (named && repository && named.toLowerCase() !== repository.toLowerCase()) {
    throw new Error(`${quoted(text)} belongs to ${named}, and this workflow to ${repository}. Give one of its issues.`);
  }
  return readWholeNumber(1, 2 ** 31)(number);
}
