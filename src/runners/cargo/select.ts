import { Arguments, splitAt, type Syntax } from '../commands/arguments.ts';
import { programOf } from '../commands/launchers.ts';
import { unique, type Selected, type Selector, type Target } from '../selecting/selector.ts';

const CARGO: Syntax = {
  flags:
    /^(?:-[qr]|-v+|--(?:quiet|verbose|release|lib|doc|bins|tests|examples|benches|all[\w-]*|workspace|no-[\w-]+|offline|locked|frozen))$/,
  valued:
    /^(?:-[pFjZ]|--(?:package|features|jobs|test|bin|example|bench|target(?:-dir)?|profile|manifest-path|exclude|color|config))$/,
};
const HARNESS: Syntax = {
  flags: /^(?:-q|--(?:quiet|exact|no-?capture|show-output|(?:include-)?ignored))$/,
  valued: /^(?:-Z|--(?:skip|test-threads|format|color))$/,
};
const TARGETS = /^--(?:lib|doc|bins?|tests?|examples?|bench(?:es)?|all-targets|manifest-path)$/;
const QUIET = /^(?:-q|--quiet)$/;

const isDocTest = ({ address }: Selected) => address?.[0] === '--doc';

/** Only the binaries that hold the tests need to be built. Naming one that is not there is an error. */
async function targetsOf({ tests, read }: Target): Promise<string[]> {
  if (tests.every(isDocTest)) return ['--doc'];
  const targets = [];
  for (const group of unique(tests.map((test) => test.group ?? ''))) {
    const source = group.slice(group.indexOf(' ') + 1);
    const name = /^tests\/(\w[\w-]*)(?:\/main)?\.rs$/.exec(source)?.[1];
    const isOurs = source === 'src/lib.rs' || (name && group.startsWith(`${name.replaceAll('-', '_')} `));
    if (!isOurs || (await read(source)) === undefined) return [];
    targets.push(name ? `--test=${name}` : '--lib');
  }
  return unique(targets);
}

export const cargoSelector: Selector = {
  runners: ['cargo'],

  match(words) {
    const at = words[1]?.startsWith('+') ? 2 : 1;
    return programOf(words[0]!) === 'cargo' && words[at] === 'test' && !words.includes('--no-run') ? at + 1 : undefined;
  },

  async narrow(words, target) {
    const { level, tests, isJunit } = target;
    const [before, after] = splitAt(words, /^--$/);
    const [own, harness] = [new Arguments(before, CARGO), new Arguments(after.slice(1), HARNESS)];
    const names = tests.map((test) => (isDocTest(test) ? (test.address![1] ?? '') : isJunit ? test.title : test.name));
    const filters = unique(level === 'tests' ? names : names.map((name) => name.replace(/[^:]*$/, '')));
    const targets = own.find(TARGETS) ? [] : await targetsOf(target);
    const hasFilter = own.operands.length + harness.operands.length > 0;
    // Filters add up, so the user's either go or stand alone. --exact would change what --skip means.
    const byName =
      filters.every((name) => /^[\p{L}_][\p{L}\p{N}_:#]*$/u.test(name)) && (level === 'tests' || !hasFilter);
    const isExact = byName && level === 'tests' && !tests.some(isDocTest) && !harness.find(/^--skip$/);
    if (!byName && targets.length === 0) return undefined;
    own.remove(QUIET);
    harness.remove(({ name, value }) => QUIET.test(name) || (name === '--format' && value === 'terse'));
    if (byName)
      for (const args of [own, harness])
        args.remove(({ name, isUnclear }) => (!name && !isUnclear) || name === '--exact');
    return [
      ...own.words,
      ...targets,
      ...(own.find(/^--no-fail-fast$/) ? [] : ['--no-fail-fast']),
      '--',
      ...harness.words,
      ...(isExact ? ['--exact'] : []),
      ...(byName ? filters : []),
    ];
  },
};
