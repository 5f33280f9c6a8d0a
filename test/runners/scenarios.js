import { lookUp } from '../../src/runners/results/look-up.ts';
import { readOutput, statusOf } from './reading.js';

const FORMS = ['run', 'quiet', 'verbose', 'colour', 'json'];

/** The runs that show how a runner is read: by name, the command, what is broken and which files are changed. */
export function scenariosOf(suite) {
  const forms = FORMS.filter((form) => suite[form]);
  const listing = suite.verbose ?? suite.run;
  return {
    ...Object.fromEntries(forms.map((form) => [`${form}: two fail`, { command: suite[form], broken: 'fee last' }])),
    'run: all pass': { command: suite.run, broken: '' },
    'run: others fail': { command: suite.run, broken: 'early last' },
    ...(suite.quiet && { 'quiet: all pass': { command: suite.quiet, broken: '' } }),
    'verbose: others fail': { command: listing, broken: 'early last' },
    none: { command: suite.none, broken: '' },
    ...(suite.bail && {
      bail: { command: suite.bail, broken: `${suite.bailsAt ?? 'early'} fee`, files: suite.bailFiles },
    }),
    skip: { command: listing, broken: 'skip', files: suite.skipFiles },
    ...(suite.loads !== false && { load: { command: suite.run, broken: 'load', files: suite.loadFiles } }),
  };
}

const RETELLINGS = {
  'as it came': (output) => output,
  'with CRLF': (output) => output.map(([stream, text]) => [stream, text.replaceAll('\n', '\r\n')]),
  'line by line': (output) => output.flatMap(([stream, text]) => text.split(/(?<=\n)/).map((line) => [stream, line])),
  'stderr early': ([first, ...rest]) => [first, ...rest.toSorted(([a], [b]) => a.localeCompare(b))],
  'stderr late': (output) => output.toSorted(([a], [b]) => b.localeCompare(a)),
};

/** `runs` has the `code` and `output` of each scenario. */
export function checkScenarios(expect, suite, runs, root) {
  for (const [retelling, retell] of Object.entries(RETELLINGS)) {
    const read = (name) => readOutput(retell(runs[name].output), { code: runs[name].code, root });
    const check = (name, actual) => expect.soft(actual, `${name}, ${retelling}`);
    const fee = read('run: two fail').failed.find(({ name }) => name === suite.name);
    check('run', fee).toMatchObject({ runner: suite.runner, ...(suite.file && { file: suite.file }) });

    for (const name of Object.keys(runs).filter((key) => key.endsWith('two fail'))) {
      const results = read(name);
      const { id, message = '' } = results.failed.find((test) => test.name === suite.name) ?? {};
      check(name, { id, failed: results.failed.length, complete: results.complete }).toEqual({
        id: fee.id,
        failed: 2,
        complete: true,
      });
      // With --nocapture, Rust's panics are on the other stream, in no order with the tests.
      if (runs[name].command.includes('--nocapture')) continue;
      for (const text of suite.says) check(name, message).toContain(text);
      check(name, message).not.toMatch(new RegExp(`node_modules|node:|site-packages|/rustc/|${root}`));
      if (suite.file) check(name, message).toContain(suite.file.split('/').at(-1));
    }
    for (const name of ['run: all pass', 'run: others fail', 'quiet: all pass'].filter((key) => runs[key])) {
      const results = read(name);
      check(name, statusOf(results, fee)).toBe(results.listsPassed ? 'passed' : 'unlisted');
    }
    const listed = read('verbose: others fail');
    check('verbose', lookUp(listed, { id: fee.id, name: '', title: '' }).status).toBe('passed');
    check('verbose', listed).toMatchObject({
      listsPassed: true,
      counts: { ran: suite.runner === 'tape' ? 3 : 4, skipped: 0 },
    });
    check('skip', statusOf(read('skip'), fee)).toBe('skipped');
    check('none', read('none').counts?.ran).toBe(0);
    check('none', statusOf(read('none'), fee)).toMatch(/^(absent|skipped)$/);
    if (runs.bail) {
      // A runner that bails has shown no more than one failure.
      const alone = { ...fee, noBail: undefined };
      check('bail', [read('bail').complete, statusOf(read('bail'), alone)]).toEqual([false, 'unreached']);
    }
    if (runs.load) {
      const results = read('load');
      check('load', results.failed).toMatchObject([
        { wholeFile: true, message: expect.stringContaining('no such table') },
      ]);
      check('load', statusOf(results, fee)).toBe('unreached');
      check('load', statusOf(read('run: all pass'), results.failed[0])).toMatch(/^(passed|unlisted)$/);
    }
  }
}
