import { UserError } from '../errors.ts';
import type { ActionOptions, HuntOptions } from './schema.ts';

type Options = HuntOptions & Partial<ActionOptions>;
type Rule = [applies: (options: Options) => boolean, message: string];

const ALWAYS: Rule[] = [
  [
    // Only the action, which has `step`, can read the command from its job.
    ({ run, mode, step }) => run === undefined && mode !== 'resolve' && !(step && ['auto', 'hunt'].includes(mode)),
    'run: is empty. Give the command that fails, such as "npm test".',
  ],
  [
    ({ mode, commit }) => mode === 'probe' && commit === undefined,
    'commit: is empty. `mode: probe` needs the commit to test.',
  ],
  [
    ({ mode, commit }) => mode !== 'probe' && commit !== undefined,
    'commit: is only for `mode: probe`. To name the failing commit, use `bad`.',
  ],
  [
    ({ mode, state }) => mode === 'probe' && state === undefined,
    'state: is empty. `mode: probe` needs a folder to write to.',
  ],
];

const WHEN_TESTING: Rule[] = [
  [
    ({ run, step = [] }) => run !== undefined && step.length > 0,
    'step: names the step to run, and `run` gives a command instead. Leave one of them out.',
  ],
  [
    ({ run, setup, 'setup-steps': steps = [] }) =>
      (run ?? setup) !== undefined && steps.some((step) => !/^none$/i.test(step)),
    "setup-steps: cannot stand beside `run` or `setup`, which take the place of the job's steps. Leave one of them out.",
  ],
  [
    ({ 'setup-steps': steps = [] }) => steps.length > 1 && steps.some((step) => /^none$/i.test(step)),
    'setup-steps: none cannot stand beside another value.',
  ],
  [
    (options) => options['setup-paths'].length > 0 && options.setup === undefined,
    'setup-paths: says when to set up again, but `setup` is empty. Give it, or leave `setup-paths` out.',
  ],
];

const WHEN_FINDING_A_FIX: Rule[] = [
  [
    ({ bad, issue }) => bad === undefined && issue === undefined,
    'bad: is empty. With `find: fix`, give an older commit at which the test still fails.',
  ],
  [
    ({ good }) => good.length > 1,
    'good: has several entries. With `find: fix`, give the one newer commit at which the test passes.',
  ],
  [
    (options) => options['metric-pattern'] !== undefined,
    'metric-pattern: cannot be used with `find: fix`. Leave `find` out: a shift is found in either direction.',
  ],
  [
    ({ replay }) => replay !== undefined,
    'replay: cannot be used with `find: fix`, since a bisect log takes bad for the newer end. Give `bad` and `good` instead.',
  ],
  [
    (options) => options['revert-pr'] === true,
    'revert-pr: cannot be used with `find: fix`, since it would take the fix out again. Leave one of them out.',
  ],
];

/** Refuses options that are right one by one and make no sense together. */
export function checkCombination(options: Options): void {
  const runsTests = options.mode !== 'resolve';
  const rules = [
    ...ALWAYS,
    ...(runsTests ? WHEN_TESTING : []),
    ...(runsTests && options.find === 'fix' ? WHEN_FINDING_A_FIX : []),
  ];
  const broken = rules.find(([applies]) => applies(options));
  if (broken) throw new UserError(broken[1]);
}
