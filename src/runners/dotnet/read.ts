import { byRules, countAfter } from '../reading/rules.ts';
import type { Runner } from '../reading/runner.ts';
import type { Failure } from '../reading/session.ts';

const START = /^Test run for \S.*\.dll ?\(/m;
const named = (word: string) => new RegExp(String.raw`^ {2}${word} (\S.*?)(?: \[[^[\]]*s\])?$`);

/** Projects run side by side and their lines mix, so all of them are one session. */
const parser = byRules((call) => {
  let [begun, ended] = [0, 0];
  let failure: Failure | undefined;
  const summary = { passed: 0, failed: 0, skipped: 0 };

  const entryOf = (name: string) => ({ path: [name] });
  const verdict = (add: (name: string) => Failure | void) => (name: string) => (failure = add(name) ?? undefined);
  const count = (line: string) => {
    failure = undefined;
    summary.passed += countAfter(line, 'Passed');
    summary.failed += countAfter(line, 'Failed');
    summary.skipped += countAfter(line, 'Skipped');
  };
  const endProject = (line: string) => {
    count(line);
    ended++;
  };
  const addFrame = (frame: string, path: string) => {
    if (!failure) return;
    failure.message.addFrame(frame, path);
    failure.file = failure.message.files.at(-1);
  };

  return {
    rules: [
      [START, () => (call.session.confirmed = ++begun > 0)],
      [named('Passed'), verdict((name) => call.session.pass(entryOf(name)))],
      [named('Skipped'), verdict((name) => call.session.skip(entryOf(name)))],
      [named('Failed'), verdict((name) => call.session.fail(entryOf(name)))],
      [/^(?:Passed|Failed|Skipped)! +- (Failed: .*)$/, endProject],
      [/^(?:Total tests: \d|No test (?:matches|is available))/, () => ended++],
      [/^ {4,5}((?:Passed|Failed|Skipped): \d+)$/, count],
      [/^ +(at .* in (.+):line \d+)$/, addFrame],
      [/^ +at |^ {2}(?:Error Message|Stack Trace):$/, () => {}],
      [/^(?:\[xUnit|Test Run | {2}Standard Output)/, () => (failure = undefined)],
      [/^(.*)$/, (line) => failure?.message.addText(line.replace(/^ {3}/, ''))],
    ],
    end(session) {
      if (begun > 0 && ended > 0) session.end(ended >= begun ? 'ended' : 'stopped', summary);
    },
  };
});

export const dotnet: Runner = { name: 'dotnet', sign: START, parser };
