import type { Message } from '../reading/message.ts';
import { byRules } from '../reading/rules.ts';
import { countOf, type Runner } from '../reading/runner.ts';
import type { Entry } from '../reading/session.ts';

const START = /^ +Starting \d+ tests? across \d+ binar/m;
/** A line with TRY is of an attempt, and the last of those stands unless the test then passes. */
const VERDICT = /^ *(?:TRY \d+ )?([A-Z][A-Z+ -]*?) \[[ \d.]+s?\] (?:\([ \d/─]+\) )?(\S+) +(\S.*)$/;

const parser = byRules((call) => {
  const failed = new Map<string, [Entry, Message]>();
  let hasBegun = false;
  let [message, inPanic]: [Message?, boolean?] = [];
  let summary: string | undefined;

  const begin = () => {
    if (hasBegun) return call.restart();
    hasBegun = call.session.confirmed = true;
    call.claim();
  };
  const readVerdict = (verdict: string, binary: string, name: string) => {
    if (!hasBegun || /^(?:START|SLOW|RETRY|DELAY|SETUP|TERMINATING)/.test(verdict)) return;
    const entry = { scope: binary, path: [name], name: `${binary} ${name}`, address: [binary, name] };
    [message, inPanic] = [undefined, false];
    failed.delete(entry.name);
    if (verdict === 'PASS' || verdict === 'LEAK') call.session.pass(entry);
    else if (verdict === 'SKIP') call.session.skip(entry);
    else failed.set(entry.name, [entry, (message = call.session.newMessage())]);
    if (verdict !== 'FAIL') message?.addText(verdict);
  };
  const beginPanic = (place: string, path: string) => {
    inPanic = true;
    message?.addFrame(`at ${place}`, path);
  };
  const finish = (line: string) => {
    summary = line;
    call.close();
  };

  return {
    rules: [
      [START, begin],
      [/^ +Summary \[.*?\] (.*)$/, finish],
      [VERDICT, readVerdict],
      [/^ *thread '.* panicked at ((\S+\.rs):\d+:\d+):$/, beginPanic],
      [/^ *(?:$|stack backtrace:|note: run with)/, () => (inPanic = false)],
      [/^(.*)$/, (line) => inPanic && message?.addText(line)],
    ],
    end(session) {
      for (const [entry, text] of failed.values()) session.fail({ ...entry, file: text.files[0] }, text);
      if (summary === undefined) return;
      session.end(/^\d+\//.test(summary) ? 'stopped' : 'ended', {
        passed: countOf(summary, 'passed'),
        failed: countOf(summary, 'failed', 'timed', 'exec'),
        skipped: countOf(summary, 'skipped'),
      });
    },
  };
});

export const nextest: Runner = { name: 'nextest', sign: START, parser };
