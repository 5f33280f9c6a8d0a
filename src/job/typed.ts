import { posix } from 'node:path';
import { quote } from 'shlex';
import type { JobStep } from '../probe/job-steps.ts';
import { isPosix, withVariables } from '../runners/commands/variables.ts';

/** A step with nothing private in it. */
export type Typed = JobStep & { env: Readonly<Record<string, string>> };

export interface Places {
  /** The checkout's path on the runner. */
  root: string;
  /** The folder in which the reader stands, from the root. */
  from: string;
}

const ROOT = '$(git rev-parse --show-toplevel)';
const NEEDS_OWN_SHELL = /(?:^|[\s;&(])(?:cd|pushd|exit|export|source|set|trap|\.) /;

const programOf = ({ shell = process.platform === 'win32' ? 'pwsh' : 'bash' }: Typed) =>
  posix.basename(shell.split(' ')[0]!);

function linesOf(step: Typed, { root, from }: Places): string {
  const program = programOf(step);
  const variables = Object.entries<string>(step.env).map(([name, value]) => ({ name, value }));
  if (/^(?:pwsh|powershell|cmd)$/.test(program)) return withVariables(step.script, variables, program);

  const way = posix.relative(`/root/${from}`, `/root/${step.folder}`);
  // Without pipefail, a test that is piped into tee would seem to pass.
  const flags = step.shell === 'bash' && /[^|]\|[^|]/.test(step.script) ? 'set -o pipefail\n' : '';
  const script = isPosix(program) ? flags + step.script : `${program} - <<'SCRIPT'\n${step.script}\nSCRIPT`;
  const inCheckout = variables.filter(({ value }) => value.includes(root));
  const exports = [
    ...(/\$\{?GITHUB_WORKSPACE/.test(script) ? [`export GITHUB_WORKSPACE="${ROOT}"`] : []),
    ...inCheckout.map(
      ({ name, value }) => `export ${name}="${value.replace(/["$`\\]/g, '\\$&').replaceAll(root, () => ROOT)}"`,
    ),
  ];
  const others = variables.filter((variable) => !inCheckout.includes(variable));
  return [
    ...(way === '' ? [] : [`cd ${quote(way)}`]),
    ...exports,
    withVariables(
      script.replaceAll(root, () => ROOT),
      others,
      'sh',
    ),
  ].join('\n');
}

/** The lines that run a test step in a terminal. */
export const typedTest = linesOf;

/** The same for an earlier step, whose folder and variables must not reach the next. */
export function typedSetup(step: Typed, places: Places): string {
  const lines = linesOf(step, places);
  if (!NEEDS_OWN_SHELL.test(lines) || /^(?:pwsh|powershell|cmd)$/.test(programOf(step))) return lines;
  return /^cd .*\n[^\n#;|]*$/.test(lines) ? `(${lines.replace('\n', ' && ')})` : `(\n${lines}\n)`;
}
