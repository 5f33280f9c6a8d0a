// A commit has two sides: the code, and the tests in the wide sense. No run can tell which file is which, so paths do.
// A mistake here costs runs, since only a run that passes on older code ever moves the blame.
import { posix } from 'node:path';
import type { HuntContext } from '../inquiry.ts';

const FOLDER =
  /^(?:tests?|specs?|e2e|cypress|testdata|testsuite|test[-_]\w+|[\w.]+[-_.]tests|__(?:tests|snapshots|mocks|fixtures)__)$/i;
// Further down, a folder of this name is usually a library's own module.
const TOP_FOLDER = /^(?:testing|fixtures|t)$/;
const CASES =
  /^(?:[Tt]ests?(?:[-_].+)?|.+[-_.](?:tests?|specs?|cy)|.+[a-z](?:Tests?|Spec))\.[\w.]+$|\.(?:t|bats|feature|snap)$/;
const RUNNER_SETTINGS =
  /^(?:conftest\.py|noxfile\.py|(?:pytest|tox)\.ini|\.(?:mocharc.*|rspec|taprc)|phpunit\.xml.*|(?:jest|vitest|playwright|cypress|karma|ava)\.(?:conf|config|setup|workspace)\.\w+)$/;
const SCRIPT = /^(?!.*(?:build|install|setup|compile))(?:.*\.(?:sh|bash|ps1|bat|cmd)$|.*(?:test|check|verify|\bci\b))/i;
const BOTH_SIDES =
  /^(?:package\.json|pyproject\.toml|setup\.cfg|Cargo\.toml|pom\.xml|build\.gradle.*|CMakeLists\.txt|meson\.build|Rakefile|[Mm]akefile|justfile|vite\.config\.\w+|.*\.sh)$/;

type Command = { options: Pick<HuntContext['options'], 'run'> } & Pick<HuntContext, 'directory'>;

const nameOf = (path: string) => path.slice(path.lastIndexOf('/') + 1);

/** Whether a file holds test cases, and is not just there for them. */
export const holdsCases = (path: string): boolean => CASES.test(nameOf(path));

/** A manifest or a script, which may say both how the code is built and which tests run. */
export const isOnBothSides = (path: string): boolean => BOTH_SIDES.test(nameOf(path));

/** The words of the command, as paths from the root. */
export function pathsNamedBy({ options, directory = '' }: Command): string[] {
  return (options.run ?? '').split(/[\s;&|()'"=]+|::/).map((word) => posix.join(directory, word));
}

/** For a file of the test side: the outermost folder of tests that it lies in, or else the file itself. */
export function testRootOf(path: string, command: Command): string | undefined {
  const folders = path.split('/').slice(0, -1);
  const depth = folders.findIndex((folder, place) => FOLDER.test(folder) || (place === 0 && TOP_FOLDER.test(folder)));
  if (depth >= 0) return folders.slice(0, depth + 1).join('/');
  const name = nameOf(path);
  const isScript = SCRIPT.test(name) && pathsNamedBy(command).includes(path);
  return isScript || CASES.test(name) || RUNNER_SETTINGS.test(name) ? path : undefined;
}

/** Also a script that is called like a test, whoever calls it. */
export const looksLikeTest = (path: string, command: Command): boolean =>
  isTestSide(path, command) || /(?:^|[-_.])(?:test|check|verify)/i.test(nameOf(path));

export const isTestSide = (path: string, command: Command): boolean => testRootOf(path, command) !== undefined;
