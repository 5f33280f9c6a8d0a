import { detached, Message } from '../reading/message.ts';
import { byRules } from '../reading/rules.ts';
import type { Runner } from '../reading/runner.ts';
import type { Entry } from '../reading/session.ts';

const FILE = /^(?:::group::)?(\S.*[._](?:test|spec)\.[cm]?[jt]sx?):$/;
const named = (marks: string) => new RegExp(String.raw`^(?:${marks}) (.*?)(?: \[[\d.]+m?s\])?$`);

const parser = byRules((call) => {
  let file: string | undefined;
  /** An error comes before the line of its test. */
  let message: Message | undefined;
  let isRepeating = false;
  let files: number | undefined;
  const counts = new Map<string, number>();

  const verdict = (add: (entry: Entry) => unknown) => (name: string) => {
    if (file !== undefined && !isRepeating) add({ scope: file, file, path: name.split(' > ') });
    message = undefined;
  };
  const beginFile = (path: string) => {
    call.claim();
    call.session.confirmed = true;
    call.session.sawFile((file = detached(path)), false);
    message = undefined;
  };
  const failFile = () => {
    if (file !== undefined) message = call.session.failOnce({ scope: file, file, path: [], wholeFile: true }).message;
  };
  const finish = (count: string) => {
    files = Number(count);
    call.close();
  };

  return {
    rules: [
      [FILE, beginFile],
      [named(String.raw`\(pass\)|✓`), verdict((entry) => call.session.pass(entry))],
      [named(String.raw`\(fail\)|✗`), verdict((entry) => call.session.fail(entry, call.session.admit(message)))],
      [named(String.raw`\((?:skip|todo)\)|[»✎]`), verdict((entry) => call.session.skip(entry))],
      [/^# Unhandled error between tests$/, failFile],
      [/^\d+ tests? (?:failed|skipped|todo):$/, () => (isRepeating = true)],
      [/^ +(\d+) (pass|fail|skip|todo)$/, (count, word) => counts.set(word, Number(count))],
      [/^Ran \d+ tests? across (\d+) files?\./, finish],
      [/^(?:::|-+$| *\^$)/, () => {}],
      [
        /^(.*)$/,
        (line) => file !== undefined && (message ??= new Message(call.session.root, true)).addJavaScript(line),
      ],
    ],
    end(session) {
      // With --bail it counts nothing.
      if (!counts.has('fail')) return;
      const skipped = (counts.get('skip') ?? 0) + (counts.get('todo') ?? 0);
      const summary = { passed: counts.get('pass'), failed: counts.get('fail'), skipped, files };
      session.end(files === undefined ? 'stopped' : 'ended', summary);
    },
  };
});

export const bun: Runner = { name: 'bun', sign: /^(?:bun test v\d|\((?:pass|fail)\) )/m, parser };
