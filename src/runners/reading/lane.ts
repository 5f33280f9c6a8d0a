import { RUNNERS } from '../all.ts';
import { projectPath } from '../results/paths.ts';
import { detached } from './message.ts';
import type { Parser, Runner, Stream } from './runner.ts';
import type { Session } from './session.ts';

// Long enough for a secret to be redacted whole, and short enough for any pattern to be quick.
const LINE_LENGTH = 4096;
const BACKLOG_LENGTH = 16 * 1024;

/** What npm and pnpm print before a package's script. */
const BANNER = /^> (@?[^\s@]+)@\S* \S+(?: (\S.*))?$/;

/** Looks only behind line breaks, which is several times faster than trying each pattern at every character. */
export function startsALine(patterns: readonly RegExp[]): (lines: string) => boolean {
  const any = patterns.map(({ source }) => source).join('|') || '(?!)';
  const [first, later] = [new RegExp(any, 'my'), new RegExp(`\n(?:${any})`, 'm')];
  return (lines) => lines.search(first) === 0 || later.test(lines);
}

const ANY_SIGN = startsALine(RUNNERS.map(({ sign }) => sign));

/** The lines of one program after another. */
export class Lane {
  group: string | undefined;
  readonly #open: (runner: string, group: string | undefined) => Session;
  readonly #root: string;
  readonly #awake = new Map<Runner, Parser>();
  #mayWake = ANY_SIGN;
  #parsers: Parser[] = [];
  #inside: Parser | undefined;
  #turn = 0;
  #backlog: [string, Stream][] = [];
  #backlogLength = 0;

  constructor(root: string, open: (runner: string, group: string | undefined) => Session, group?: string) {
    this.#root = root;
    this.#open = open;
    this.group = group;
  }

  read(lines: string, stream: Stream): void {
    if (this.#mayWake(lines)) {
      for (const runner of RUNNERS) if (!this.#awake.has(runner) && runner.sign.test(lines)) this.#wake(runner);
      this.#mayWake = startsALine(RUNNERS.filter((runner) => !this.#awake.has(runner)).map(({ sign }) => sign));
    }
    const wasInside = this.#inside;
    if (this.#parsers.length > 0) for (const line of splitLines(lines)) this.#readLine(line, stream);
    // What a runner has claimed is not shown to one that wakes later.
    if (wasInside || this.#inside) [this.#backlog, this.#backlogLength] = [[], 0];
    else this.#remember(lines, stream);
  }

  readBanner(line: string): void {
    const [, name, folder] = (this.#inside ? undefined : BANNER.exec(line)) ?? [];
    if (name === undefined) return;
    // pnpm gives the folder here, and nothing else when it runs several packages.
    this.group = detached((folder && projectPath(`${folder}/`, this.#root)?.slice(0, -1)) || name);
    this.#turn++;
  }

  finish(): void {
    for (const parser of this.#parsers) parser.finish?.();
  }

  #readLine(line: string, stream: Stream): void {
    const owner = this.#inside;
    if (owner) {
      owner.read(line, stream);
      if (owner.isInside) return;
      this.#inside = undefined;
      this.#turn++;
      return;
    }
    for (const parser of this.#parsers) {
      parser.read(line, stream);
      if (!parser.isInside) continue;
      this.#inside = parser;
      return;
    }
  }

  #wake(runner: Runner): void {
    const turn = () => this.#turn;
    const parser = runner.parser({
      root: this.#root,
      get turn() {
        return turn();
      },
      open: () => this.#open(runner.name, this.group),
    });
    for (const [lines, stream] of this.#backlog) for (const line of splitLines(lines)) parser.read(line, stream);
    this.#awake.set(runner, parser);
    this.#parsers = RUNNERS.flatMap((known) => this.#awake.get(known) ?? []);
  }

  #remember(lines: string, stream: Stream): void {
    const tail =
      lines.length > BACKLOG_LENGTH ? lines.slice(lines.indexOf('\n', lines.length - BACKLOG_LENGTH) + 1) : lines;
    this.#backlog.push([tail, stream]);
    this.#backlogLength += tail.length;
    while (this.#backlogLength > 2 * BACKLOG_LENGTH || this.#backlog.length > 200) {
      this.#backlogLength -= this.#backlog.shift()![0].length;
    }
  }
}

export const splitLines = (lines: string): string[] =>
  lines
    .split('\n')
    .slice(0, -1)
    .map((line) => line.slice(0, LINE_LENGTH));
