import { Arguments, type Syntax } from '../commands/arguments.ts';
import { programOf } from '../commands/launchers.ts';
import { unique, type Selector } from '../selecting/selector.ts';

const SYNTAX: Syntax = {
  flags: /^--(?:no-[\w-]+|fail-fast)$/,
  valued: /^(?:-E|--(?:filterset|filter-expr|partition))$/,
};

export const nextestSelector: Selector = {
  runners: ['nextest'],

  match(words) {
    const at = words.indexOf('nextest');
    return programOf(words[0]!) === 'cargo' && at > 0 && /^r(?:un)?$/.test(words[at + 1] ?? '') ? at + 2 : undefined;
  },

  narrow(words, { level, tests }) {
    if (!tests.every(({ title }) => /^[\p{L}\p{N}_:#]+$/u.test(title))) return undefined;
    const terms = tests.map(({ title }) =>
      level === 'tests' ? `test(=${title})` : `test(/^${title.replace(/[^:]*$/, '')}/)`,
    );
    const args = new Arguments(words, SYNTAX);
    // Several filtersets add up.
    args.remove(/^(?:-E|--(?:filterset|filter-expr|partition|(?:no-)?fail-fast|max-fail))$/);
    return ['--no-fail-fast', '-E', unique(terms).join(' | '), ...args.words];
  },
};
