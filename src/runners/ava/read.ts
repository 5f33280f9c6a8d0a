import type { Message } from '../reading/message.ts';
import { byRules } from '../reading/rules.ts';
import type { Runner } from '../reading/runner.ts';
import type { Entry, Failure } from '../reading/session.ts';
import { projectPath } from '../results/paths.ts';

const HOOK = /(?:^| › )(?:before|after)(?:Each)?(?:\.always)? hook\b/;

/** With several files, a name begins with what tells its file from the others. */
const entryOf = (name: string): Entry => ({ path: name.split(' › '), wholeFile: HOOK.test(name) });

const parser = byRules((call) => {
  /** The list puts the error right after a name, so a name is known only from the heading of its details. */
  const listed: [line: string, failure: Failure][] = [];
  let [failure, message]: [Failure?, Message?] = [];
  let dividers = 0;
  let isCut = false;
  let counts: Map<string, number> | undefined;

  const list = (add: () => unknown) => {
    if (counts) call.restart();
    else if (dividers === 0) add();
  };
  const count = (amount: string, what: string) => {
    if (dividers > 0) (counts ??= new Map()).set(what.replace(/^(\w+?)s\b/, '$1').replace(/s$/, ''), Number(amount));
  };
  const readDetail = (line: string) => {
    const text = line.trim();
    const isHeading = ([printed]: (typeof listed)[number]) => printed === text || printed.startsWith(`${text} `);
    if (dividers === 1 && text !== '' && listed[0] && isHeading(listed[0])) {
      failure = Object.assign(listed.shift()![1], entryOf(text));
      message = failure.message;
    } else if (failure && !failure.file && /^\S+\.[cm]?[jt]sx?:\d+$/.test(text))
      failure.file = projectPath(text.replace(/:\d+$/, ''), call.session.root);
    else if (!/^ {3}\d+:/.test(line)) message?.addJavaScript(line.replace(/^ {2}› /, '  at '));
  };
  const failFile = (path: string) => {
    failure = call.session.failOnce({ path: [path], file: path, address: [], wholeFile: true });
    message = failure.message;
  };

  return {
    rules: [
      [/^ {2}✔ (?:\[expected fail\] )?(.*)$/, (name) => list(() => call.session.pass(entryOf(name)))],
      [/^ {2}- \[(?:skip|todo)\] (.*)$/, (name) => list(() => call.session.skip(entryOf(name)))],
      [
        /^ {2}✘ \[(?:fail|unexpected pass)\]: (.*)$/,
        (line) => list(() => listed.push([line, call.session.fail(entryOf(line))])),
      ],
      [/^ {2}Uncaught exception in (.*)$/, (path) => list(() => failFile(path))],
      [/^ {2}✘ (?:Timed out|Exiting due to|.* exited with a non-zero)|^ {2}`--fail-fast` is on/, () => (isCut = true)],
      [/^ {2}─$/, () => ([dividers, message] = [dividers + 1, undefined])],
      [/^ {2}(\d+) (tests? \w+|hooks? failed|known failures?|uncaught exceptions?)/, count],
      // Mocha's list looks the same.
      [/^ {2}\d+ passing \(/, () => call.close()],
      [/^(| {2}.*)$/, readDetail],
    ],
    end(session) {
      if (!counts) return;
      const of = (...names: string[]) => names.reduce((total, name) => total + (counts!.get(name) ?? 0), 0);
      session.end(isCut || of('hook failed') > 0 ? 'stopped' : 'ended', {
        // After a failure it does not count what passed.
        passed: counts.has('test passed') ? of('test passed', 'known failure') : session.passed.length,
        failed: of('test failed'),
        countsOnlyTests: true,
        skipped: of('test skipped', 'test todo'),
      });
      session.isMisread ||= listed.length > 0;
    },
  };
});

export const ava: Runner = { name: 'ava', sign: /^ {2}(?:[✔✘] |- \[(?:skip|todo)\] |Uncaught exception in )/m, parser };
