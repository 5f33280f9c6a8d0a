import { RUNNERS } from '../all.ts';
import type { Complaints } from '../checkers/complaints.ts';
import type { Banner } from './banners.ts';
import type { Parser, Runner, Stream } from './runner.ts';
import type { Session } from './session.ts';

// Long enough for a secret to be redacted whole, and short enough for any pattern to be quick.
const LINE_LENGTH = 4096;
const BACKLOG_LENGTH = 16 * 1024;

/** Looks only behind line breaks, which is several times faster than trying each pattern at every character. */
export function startsALine(patterns: readonly RegExp[]): (lines: string) => boolean {
  const any = patterns.map(({ source }) => source).join('|') || '(?!)';
  const [first, later] = [new RegExp(any, 'my'), new RegExp(`\n(?:${any})`, 'm')];
  return (lines) => lines.search(first) === 0 || later.test(lines);
}

const ANY_SIGN = startsALine(RUNNERS.map(({ sign }) => sign));

/** What the lanes of one run share. */
export interface Shared {
  root: string;
  complaints: Complaints;
  open: (runner: string, banner: Banner | undefined) => Session;
}

/** The lines of one program after another. */
export class Lane {
  #banner: Banner | undefined;
  /** It came while a runner was at work. */
  #nextBanner: Banner | undefined;
  readonly #shared: Shared;
  readonly #awake = new Map<Runner, Parser>();
  #mayWake = ANY_SIGN;
  #parsers: Parser[] = [];
  #inside: Parser | undefined;
  #insideOn: Stream | undefined;
  #turn = 0;
  #backlog: [string, Stream][] = [];
  #backlogLength = 0;

  constructor(shared: Shared, banner?: Banner) {
    this.#shared = shared;
    this.#banner = banner;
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

  announce(banner: Banner, stream: Stream): void {
    // A test may print a banner. But one on the other stream may also have overtaken the runner's last lines.
    if (this.#inside) return void (this.#nextBanner = stream === this.#insideOn ? this.#nextBanner : banner);
    // A replayed log holds the package manager's banner too.
    const isReplay = banner.isReplay || (this.#banner?.isReplay === true && this.#banner.group === banner.group);
    this.#banner = { group: banner.group, isReplay };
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
      this.#banner = this.#nextBanner ?? this.#banner;
      this.#inside = this.#nextBanner = undefined;
      this.#turn++;
      return;
    }
    for (const parser of this.#parsers) {
      parser.read(line, stream);
      if (!parser.isInside) continue;
      [this.#inside, this.#insideOn] = [parser, stream];
      return;
    }
  }

  #wake(runner: Runner): void {
    const { root, complaints, open } = this.#shared;
    const [turn, banner] = [() => this.#turn, () => this.#banner];
    const parser = runner.parser({
      root,
      complaints,
      get group() {
        return banner()?.group;
      },
      get turn() {
        return turn();
      },
      open: () => open(runner.name, banner()),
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
