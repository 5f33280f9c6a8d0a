// Runners fill `name`, `classname` and the suites' names in every possible way. This makes one test of them.
import { stableName } from '../reading/names.ts';
import { testId } from '../results/ids.ts';
import { projectPath } from '../results/paths.ts';
import type { Case } from './cases.ts';

const SOURCE_FILE = /^\S+\.(?:[cm]?[jt]sx?|py|rb|php|go|rs|exs|lua|dart|bats|feature)$/;
const SAYS_NOTHING = /^(?:|pytest|test|tests|rspec|undefined|\(empty\)|root suite|(?:mocha|jest|vitest|all) tests)$/i;
const BEFORE_ANY_TEST = /^(?:|initializationError|classMethod|TestMain|\[(?:build|setup) failed\])$/;
const DID_NOT_LOAD = /^(?:collection failure|Test suite failed to run)/;

const dotted = (name: string) => name.replaceAll('\\', '.');

/** Without the suites around the class's own, which in PHPUnit depend on how the tests were selected. */
function ownSuites({ suites, classname }: Case): readonly string[] {
  const own = suites.findIndex((suite) => classname !== '' && dotted(suite) === dotted(classname));
  return suites.slice(Math.max(0, own));
}

/** `module` is the folder of the package that wrote the report: two packages may well have a test of one name. */
export function idOf(testCase: Case, module: string, root: string): string {
  const { file = '', classname, name } = testCase;
  const place = [projectPath(file, root) ?? '', ...ownSuites(testCase), classname].join('\0');
  return testId('junit', module, stablePlace(place, root), stableName(name, root));
}

// Cases come in long runs from one class.
let lastPlace = { key: '', stable: '' };
function stablePlace(place: string, root: string): string {
  const key = `${root}\0${place}`;
  if (key !== lastPlace.key) {
    lastPlace = {
      key,
      stable: place
        .split('\0')
        .map((part) => stableName(part, root))
        .join('\0'),
    };
  }
  return lastPlace.stable;
}

/** The suites, the class and the name, less those that another one repeats. */
export function displayName(testCase: Case): string {
  const name = testCase.name.trim();
  const outer = [...ownSuites(testCase), testCase.classname].map((part) => part.trim());
  const parts = [...outer.filter((part) => !SAYS_NOTHING.test(part)), name].filter(Boolean);
  const isRepeated = (part: string, index: number) =>
    parts.slice(index + 1).some((later) => repeats(dotted(later), dotted(part)));
  return parts.filter((part, index) => !isRepeated(part, index)).join(' > ') || 'unnamed test';
}

function repeats(whole: string, part: string): boolean {
  const isBoundary = (character: string | undefined) => character === undefined || /[\s.:/]/.test(character);
  return (
    (whole.startsWith(part) && isBoundary(whole[part.length])) ||
    (whole.endsWith(part) && isBoundary(whole.at(-part.length - 1)))
  );
}

/** Where the test may be written, the likeliest first. Only what the report itself calls a file is `stated`. */
export function filesOf({ file, classname, suites, name, problems }: Case): {
  stated: string | undefined;
  guessed: string[];
} {
  const named = [classname, ...suites, name].filter((part) => SOURCE_FILE.test(part));
  // In pytest, tests.test_cart.TestCart is in tests/test_cart.py.
  const steps = (classname || name).split('.', 30);
  const modules = steps.map((_, index) => `${steps.slice(0, steps.length - index).join('/')}.py`);
  return { stated: file, guessed: [...named, ...modules, ...problems.flatMap((problem) => problem.file ?? [])] };
}

/** It stands for a file or class that failed before any of its tests could run. */
export const isWholeFile = ({ isSuite, name, classname, suites, problems }: Case): boolean =>
  isSuite ||
  BEFORE_ANY_TEST.test(name) ||
  (SOURCE_FILE.test(name) && [classname, ...suites].includes(name)) ||
  [name, problems[0]?.message ?? ''].some((text) => DID_NOT_LOAD.test(text));
