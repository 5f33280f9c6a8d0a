import type { Run } from '../../probe/run.ts';
import { conclude, type Conclusion } from '../conclusion.ts';
import { runsOf } from '../evidence.ts';
import type { Inquiry } from '../inquiry.ts';
import { exitCodeOf } from '../judge/command.ts';
import { need, type Need } from '../need.ts';
import { openScope } from '../scope.ts';

const NOT_FOUND = [
  /^.{0,300}?: (?:line )?\d+: ([^\s:/]{1,100}): (?:command )?not found$/m,
  /^npm (?:error|ERR!) Missing script: "([^"\n]{1,100})"/m,
  /^make: \*\*\* No rule to make target '([^'\n]{1,100})'\. +Stop/m,
  /^\S{0,300}python[\d.]{0,6}: No module named (\S{1,100})$/m,
  // A script that its interpreter cannot find: dash, bash and ruby, perl, python, node, php.
  /^\S{0,300}sh: \d+: (?:cannot|[Cc]an't) open ([^\s:]{1,300})/m,
  /^\S{0,300}sh: (?:line \d+: )?([^\s:]{1,300}): No such file or directory$/m,
  /^\S{0,300}ruby: No such file or directory -- (\S{1,300})/m,
  /^Can't open perl script "([^"\n]{1,300})"/m,
  /^\S{0,300}python[\d.]{0,6}: can't open file '([^'\n]{1,300})'/m,
  /^(?:Error: Cannot find module|Could not find) '([^'\n]{1,300})'$/m,
  /^Could not open input file: (\S{1,300})$/m,
];
// A script or target may have been removed by a commit, so the second look goes some way back.
const STEPS_BACK = 64;

/** A word of the user's own scripts that the run says does not exist. */
function unknownWord({ hunt: { options } }: Inquiry, run: Run | undefined): string | undefined {
  if (!run || !exitCodeOf(run)) return undefined;
  const words = (run.stage === 'setup' ? options.setup : options.run)?.split(/[\s;&|()]+/) ?? [];
  const missing = NOT_FOUND.flatMap((pattern) => pattern.exec(run.excerpt ?? '')?.[1] ?? []);
  // Interpreters print the whole path.
  return words.find((word) => missing.some((name) => name === word || name.endsWith(`/${word.replace(/^\.\//, '')}`)));
}

/** A command that exists at neither end is a slip of the pen, which no number of runs will change. */
export async function checkCommand(inquiry: Inquiry): Promise<Conclusion | Need | undefined> {
  const { hunt, judge, test } = inquiry;
  const word = test ? undefined : unknownWord(inquiry, judge.reference);
  if (word === undefined) return undefined;
  const good = hunt.start.goods[0] ?? (await hunt.history.stepBack(hunt.bad, STEPS_BACK));
  const runs = runsOf(inquiry, { commit: good });
  if (runs.length === 0) return need(inquiry, 'search', [{ commit: good }]);
  if (runs.some((run) => unknownWord(inquiry, run) !== word)) return undefined;
  // Without a good commit, a script or target that is missing this far back may still have existed in between.
  if (hunt.start.goods.length === 0 && exitCodeOf(runs[0]!) !== 127) return undefined;
  const start = { ...hunt.start, goods: hunt.start.goods.length > 0 ? hunt.start.goods : [good] };
  const scope = await openScope({ inquiry, start, restarts: [] });
  return conclude(scope, { status: 'good-fails', good }, { unknownCommand: word });
}
