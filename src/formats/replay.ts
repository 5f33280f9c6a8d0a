import { readFileSync, statSync } from 'node:fs';
import { stripVTControlCharacters } from 'node:util';
import { split } from 'shlex';
import type { Observation, Verdict } from '../engine/evidence.ts';
import { messageOf, quoted, UserError } from '../errors.ts';
import type { Repository } from '../git/repository.ts';
import { resolveRevision } from '../git/revisions.ts';
import { LIMITS } from '../limits.ts';
import { decodeText } from './text-file.ts';

interface Mark {
  line: number;
  revision: string;
  verdict: Verdict;
  /** Given to `git bisect start`, and so an end of the range. */
  isEnd?: boolean;
}

export interface Replay {
  bad: string | undefined;
  goods: string[];
  secondHand: Observation[];
}

const USUAL_TERMS: [string, Verdict][] = [
  ['good', 'good'],
  ['old', 'good'],
  ['bad', 'bad'],
  ['new', 'bad'],
  ['skip', 'skip'],
];
const TERM_OPTION = /^--term-(good|old|bad|new)(?:=(.*))?$/;
const NOTED_COMMIT = /^#\s*[^\s:]+:\s*\[([0-9a-f]{40,64})\]/i;

export async function readReplay(repository: Repository, path: string): Promise<Replay> {
  const marks = parseBisectLog(stripVTControlCharacters(decodeText(readLog(path))));
  if (marks.length === 0)
    throw new UserError(`replay: ${quoted(path)} holds no verdicts. Give the output of "git bisect log".`);
  const ids = new Map<string, string>();
  for (const { line, revision } of marks) {
    if (!ids.has(revision)) ids.set(revision, await resolveRevision(repository, `replay, line ${line}`, revision));
  }

  const having = (verdict: Verdict, among = marks) =>
    among.filter((mark) => mark.verdict === verdict).map(({ revision }) => ids.get(revision)!);
  const startGoods = having(
    'good',
    marks.filter(({ isEnd }) => isEnd),
  );
  // The last word on a commit stands, as when somebody corrects a slip.
  const verdicts = new Map(marks.map(({ revision, verdict }) => [ids.get(revision)!, verdict]));
  return {
    bad: having('bad')[0],
    goods: startGoods.length > 0 ? startGoods : having('good').slice(0, 1),
    secondHand: [...verdicts].map(([commit, verdict]) => ({ commit, verdict, secondHand: true })),
  };
}

function readLog(path: string): Buffer {
  try {
    const stat = statSync(path);
    if (!stat.isFile()) throw new Error('it is not a file');
    if (stat.size > LIMITS.replayBytes) throw new Error('it is larger than 1 MiB');
    return readFileSync(path);
  } catch (error) {
    throw new UserError(
      `replay: ${quoted(path)} cannot be read (${messageOf(error)}). Save one with "git bisect log > file".`,
    );
  }
}

/** Reads the commands of a log as data. Nothing in it is ever run. */
function parseBisectLog(text: string): Mark[] {
  let marks: Mark[] = [];
  let terms = new Map(USUAL_TERMS);
  let noted: string[] = [];
  text.split(/\r*\n|\r/).forEach((content, index) => {
    const line = index + 1;
    const refuse = (reason: string) =>
      new UserError(`replay, line ${line}: ${quoted(content.trim())} ${reason}. Correct or remove that line.`);
    // DOS ends a file with a control character, and files that were joined have a mark in the middle.
    const command = content.replace(/^[\s\p{Cc}]+|[\s\p{Cc}]+$/gu, '');
    if (command === '' || command.startsWith('#'))
      return void noted.push(...(NOTED_COMMIT.exec(command)?.slice(1) ?? []));

    const [verb = '', ...args] = wordsOf(command) ?? [];
    if (verb === 'start') {
      terms = new Map(USUAL_TERMS);
      const revisions = readStart(args, terms);
      if (!revisions) throw refuse('has an option that git bisect start does not know');
      // Git writes names such as HEAD as they were typed, and the ids that they had then in the comments just above.
      const ends =
        noted.length >= revisions.length && revisions.length > 0 ? noted.slice(-revisions.length) : revisions;
      marks = ends.map((revision, position) => ({
        line,
        revision,
        verdict: position === 0 ? 'bad' : 'good',
        isEnd: true,
      }));
    } else if (verb === 'terms' && args.length === 2) {
      terms.set(args[0]!, 'bad').set(args[1]!, 'good');
    } else {
      const verdict = terms.get(verb) ?? terms.get(verb.toLowerCase());
      if (!verdict) throw refuse('is not a line of a git bisect log');
      if (args.length === 0 || args.some((arg) => arg.startsWith('-'))) throw refuse('names no commit');
      marks.push(...args.map((revision) => ({ line, revision, verdict })));
    }
    noted = [];
  });
  return marks;
}

function wordsOf(command: string): string[] | undefined {
  const rest = /^git[-\s]+bisect\s+(.*)$/i.exec(command)?.[1];
  try {
    const words = split(rest?.replace(/\s/g, ' ') ?? '');
    const comment = words.findIndex((word) => word.startsWith('#'));
    return comment < 0 ? words : words.slice(0, comment);
  } catch {
    return undefined;
  }
}

/** Gives the revisions of a start line, and adds its custom terms. */
function readStart(args: readonly string[], terms: Map<string, Verdict>): string[] | undefined {
  const revisions: string[] = [];
  for (let i = 0; i < args.length && args[i] !== '--'; i++) {
    const arg = args[i]!;
    const [, side, word] = TERM_OPTION.exec(arg) ?? [];
    if (side) terms.set(word ?? args[++i] ?? '', side === 'good' || side === 'old' ? 'good' : 'bad');
    else if (!arg.startsWith('-')) revisions.push(arg);
    else if (arg !== '--first-parent' && arg !== '--no-checkout') return undefined;
  }
  return revisions;
}
