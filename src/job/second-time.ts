import { posix } from 'node:path';
import { within } from './job-scope.ts';
import type { Part } from './parts.ts';
import type { ReadJob } from './read-job.ts';

type SecondTime = [command: RegExp, word: RegExp, flag: string];

const SECOND_TIME: SecondTime[] = [
  [/^mkdir (?!-\w*p)/, /\bmkdir\b/, '-p'],
  [/^unzip (?!(?:.* )?-\w*[on])/, /\bunzip\b/, '-o'],
  [/^ln -s /, /\bln\b/, '-fn'],
  [/^rm (?!-\w*f|--force)/, /\brm\b/, '-f'],
  // These take a package of the same version for the same package.
  [/^(?!uv )(?:\S+ -m )?pip[\d.]* install (?!.*--force-reinstall).*(?:\.whl|\*)/, /\binstall\b/, '--force-reinstall'],
  [/^uv (?:pip install .*\.whl|tool install\b.*(?:\.whl| \.))/, /\binstall\b/, '--reinstall'],
  [/^apt(?:-get)? .*\.deb\b/, /\binstall\b/, '--reinstall'],
  [/^pipx install\b.*(?:\.whl| \.)/, /\binstall\b/, '--force'],
];

// uv builds the project again only when its manifests change.
const REBUILDING: SecondTime = [/^uv sync\b/, /\bsync\b/, '--reinstall'];

const FOLDER_COPY = /(?<=\bcp (?:-\w+ )*-\w*[rRa]\w* (?:-\w+ )*)([\w./-]*\w) ([\w./${}-]*[\w}])$/;

/** A copy of a folder that made its target tonight would land inside that target now. */
function ontoTarget({ files, environment = {} }: ReadJob, { script }: Part, command: string): string {
  const isFolder = (path: string) => {
    const expanded = path.replace(/\$\{?(\w+)\}?/g, (whole, name: string) => environment[name] ?? whole);
    return files.isFolder?.(within(script!.folder.text, expanded)) === true;
  };
  return command.replace(FOLDER_COPY, (whole, from: string, to: string) =>
    isFolder(from) && isFolder(to) && !isFolder(`${to}/${posix.basename(from)}`) ? `${from}/. ${to}` : whole,
  );
}

/** A command as it works a second time. `line` is without what stands in front of the program. */
export function forSecondTime(
  job: ReadJob,
  part: Part,
  { text, line, builds }: { text: string; line: string; builds: boolean },
): string {
  const [, word, flag] =
    [...SECOND_TIME, ...(builds ? [REBUILDING] : [])].find(([command]) => command.test(line)) ?? [];
  return word ? text.replace(word, `$& ${flag}`) : ontoTarget(job, part, text);
}
