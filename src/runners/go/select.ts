import { Arguments, splitAt, type Syntax } from '../commands/arguments.ts';
import { programOf } from '../commands/launchers.ts';
import { baseName } from '../results/paths.ts';
import { oneOf, patternOf } from '../selecting/patterns.ts';
import { unique, type Selected, type Selector, type Target } from '../selecting/selector.ts';

const SYNTAX: Syntax = {
  flags: /^--?(?:test\.)?(?:[vxan]|race|short|cover|failfast|json|msan|asan|trimpath|benchmem|fullpath)$/,
  valued:
    /^--?(?:test\.)?(?:run|skip|count|timeout|tags|p|parallel|cpu|cover\w+|\w+flags|mod|vet|shuffle|bench\w*|exec)$/,
};
const RUN = /^--?(?:test\.)?run$/;
const IMPORT_PATH = /^\w[\w./~+-]*$/;

/** -run takes a pattern for each level of subtests. Two levels are narrow enough. */
function runPattern({ level, tests }: Target): string | undefined {
  if (level === 'files' || tests.some(({ wholeFile }) => wholeFile)) return undefined;
  const names = tests.map(({ title }) => title.split('/'));
  const depths = names.every((parts) => parts[1]) ? [0, 1] : [0];
  return depths
    .map((depth) => `^${oneOf(names.map((parts) => patternOf(parts[depth]!).replaceAll(' ', '_')))}$`)
    .join('/');
}

/** A package that is not there is an error, while a pattern that matches nothing is only a warning. */
async function packageOf({ address = [], file }: Selected, { read }: Target): Promise<string | undefined> {
  const [path = ''] = address;
  const module = /^module\s+"?([^\s"]+)/m.exec((await read('go.mod')) ?? '')?.[1];
  if (!module || !IMPORT_PATH.test(path) || !`${path}/`.startsWith(`${module}/`)) return undefined;
  const folder = `.${path.slice(module.length)}`;
  const names = [baseName(file ?? ''), `${baseName(path)}_test.go`, `${baseName(path)}.go`].filter(Boolean);
  for (const name of names) if ((await read(`${folder}/${name}`)) !== undefined) return folder;
  return `${path}/...`;
}

export const goSelector: Selector = {
  runners: ['go', 'gotestsum'],

  match(words) {
    if (programOf(words[0]!) === 'gotestsum') return words.includes('--') ? words.indexOf('--') + 1 : undefined;
    return programOf(words[0]!) === 'go' && words[1] === 'test' ? 2 : undefined;
  },

  async narrow(words, target) {
    const [own, forBinary] = splitAt(words, /^--?args$/);
    const args = new Arguments(own, SYNTAX);
    // A filter on subtests would be lost.
    const pattern = args.find(RUN)?.value?.includes('/') ? undefined : runPattern(target);
    const isList = (text = '') => /\.\.\.|^\$\(go list /.test(text);
    const hasList = own.some(({ text }) => isList(text)) || args.operands.length > 1;
    const packages = hasList
      ? unique(await Promise.all(target.tests.map((test) => packageOf(test, target))))
      : [undefined];
    const byPackage = !packages.includes(undefined) && !args.operands.some((operand) => operand.endsWith('.go'));
    if (!pattern && !byPackage) return undefined;
    if (pattern) args.remove(RUN);
    if (byPackage) args.remove(({ name, value, isUnclear }) => !name && (!isUnclear || isList(value)));
    return [
      ...args.words,
      ...(args.find(/^--?(?:v|json)$/) ? [] : ['-v']),
      // A cached pass would hide a flaky test.
      ...(args.find(/^--?count$/) ? [] : ['-count=1']),
      ...(pattern ? [`-run=${pattern}`] : []),
      ...(byPackage ? (packages as string[]) : []),
      ...forBinary,
    ];
  },

  variable: {
    name: 'GOFLAGS',
    recognises: ({ title, file }) => file?.endsWith('.go') ?? /^(?:Test|Example|Fuzz)[A-Z_]\S*$/.test(title),
    value(target, own) {
      const pattern = runPattern(target);
      if (!pattern || /-run=\S*\//.test(own)) return undefined;
      return `-v ${own.includes('-count=') ? '' : '-count=1 '}-run=${pattern}`;
    },
  },
};
