import { byRules, countAfter } from '../reading/rules.ts';
import type { Runner } from '../reading/runner.ts';
import type { Failure } from '../reading/session.ts';

const BANNER = /^PHPUnit \d\S* .*by Sebastian Bergmann/m;
/** The values of a data set follow in brackets, and may hold anything. */
const HEADING = /^\d+\) ([\w\\]+)(?:::(\w+(?: with data set (?:#\d+|".*?"(?= \(|$))|#\d+|@.*?(?= with data |$))?))?/;

const parser = byRules((call) => {
  let [hasBegun, inFailures, reachedEnd] = [false, false, false];
  let failure: Failure | undefined;
  let summary: string | undefined;

  const begin = () => {
    if (hasBegun) return call.restart();
    hasBegun = call.session.confirmed = true;
    call.claim();
  };
  const fail = (suite: string, title: string) => {
    if (!inFailures) return;
    const path = title ? [suite, title] : [suite];
    failure = call.session.failOnce({ path, name: path.join('::'), wholeFile: !title });
  };
  const addFrame = (frame: string, path: string) => {
    if (!failure) return;
    failure.message.addFrame(frame, path);
    failure.file = failure.message.files.findLast((file) => file.endsWith('Test.php'));
  };
  const finish = (line: string) => {
    summary = line;
    call.close();
  };

  return {
    rules: [
      [BANNER, begin],
      [/ \d+ \/ \d+ \(100%\)$/, () => (reachedEnd = true)],
      [/^There (?:was|were) \d+ (.+):$/, (kind) => (inFailures = hasBegun && /^(?:error|failure)s?$/.test(kind))],
      [/^(?:--|[A-Z]+!|OK, but .*)$/, () => ([inFailures, failure] = [false, undefined])],
      [HEADING, fail],
      [/^((\S.*\.php):\d+)$/, addFrame],
      [/^OK \((\d+) tests?, /, (count) => finish(`Tests: ${count}`)],
      [/^(Tests: \d+, Assertions: .*|No tests executed!)$/, finish],
      [/^(.*)$/, (line) => failure?.message.addText(line)],
    ],
    end(session) {
      if (summary === undefined) return;
      const [failed, skipped] = [
        countAfter(summary, 'Errors', 'Failures'),
        countAfter(summary, 'Skipped', 'Incomplete'),
      ];
      const passed = Math.max(0, countAfter(summary, 'Tests') - failed - skipped);
      session.end(reachedEnd || failed === 0 ? 'ended' : 'stopped', { passed, failed, skipped });
    },
  };
});

export const phpunit: Runner = { name: 'phpunit', sign: BANNER, parser };
